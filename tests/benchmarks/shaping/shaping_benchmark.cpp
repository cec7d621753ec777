// The figures of docs/shaping.md.
#include <benchmark/benchmark.h>

#include <algorithm>

#include "quadrant/machine/shaper.hpp"
#include "tests/host/tune/recordings.hpp"
#include "tests/system/ringing/ringing_router.hpp"

namespace quadrant {
namespace {

constexpr unsigned kFrames = 24;

// The first four are the family's corners.
Mode frame_of(unsigned seed) {
  std::mt19937 random(seed);
  const auto from = [&](double low, double high, unsigned bit) {
    const double share = seed < 4 ? static_cast<double>((seed & bit) != 0) : random() * 0x1p-32;
    return low * std::pow(high / low, share);
  };
  return {from(8, 120, 1), from(0.01, 0.2, 2)};
}

// The worst errors, in percent of the truth.
class Score {
 public:
  explicit Score(benchmark::State& state) : counters_(state.counters) {
    counters_["missed"] = counters_["invented"] = 0;
  }

  void add(const std::vector<Mode>& truth, const std::vector<Mode>& found) {
    counters_["invented"] += std::max<double>(std::ssize(found) - std::ssize(truth), 0);
    for (const Mode& mode : truth) {
      const auto off = [&](const Mode& other) {
        return std::abs(other.frequency / mode.frequency - 1);
      };
      const auto nearest = std::ranges::min_element(found, {}, off);
      if (nearest == found.end() || off(*nearest) > 0.2) {
        counters_["missed"] += 1;
        continue;
      }
      keep("frequency", off(*nearest));
      keep("damping", std::abs(nearest->damping / mode.damping - 1));
    }
  }

 private:
  void keep(const char* name, double error) {
    counters_[name] = std::max<double>(counters_[name], 100 * error);
  }

  benchmark::UserCounters& counters_;
};

void find_by_shaking(benchmark::State& state, const char* machine, const Keys& changes) {
  while (state.KeepRunning()) {
    Score score(state);
    for (unsigned seed = 0; seed < kFrames; ++seed) {
      const Mode frame = frame_of(seed);
      Keys keys = changes;
      keys.insert(keys.end(), {fmt::format("plant.seed={}", seed),
                               fmt::format("plant.y.frame.frequency={}", frame.frequency),
                               fmt::format("plant.y.frame.damping={}", frame.damping)});
      const MachineFile file = load_machine(machine, keys);
      sim::Twin twin(file);
      Controller controller(twin, file.machine);
      RingingOptions options;
      options.axes = 1U << 1;
      options.use_instrument = file.machine.axes[1].slide_encoder.input < 0;
      std::vector<Mode> found = measure_ringing(controller, file.machine, options)[0].modes;
      // The gantry's rotors ring too, at 173 Hz.
      std::erase_if(found, [](const Mode& mode) { return mode.frequency > 160; });
      score.add({frame}, found);
    }
  }
}

// A second mode has under half of the motion, and is 1.5 to 3 times higher or lower.
void find_in_recording(benchmark::State& state, const Excitation& excitation) {
  const Machine machine = load_machine("router").machine;
  while (state.KeepRunning()) {
    Score score(state);
    for (unsigned seed = 0; seed < kFrames; ++seed) {
      std::vector<Mode> modes{frame_of(seed)};
      if (state.range() == 2) {
        std::mt19937 random(seed + kFrames);
        const double apart = std::lerp(1.5, 3, random() * 0x1p-32);
        const double share = std::lerp(0.25, 0.5, random() * 0x1p-32);
        modes[0].share = 1 - share;
        modes.push_back({modes[0].frequency * (modes[0].frequency < 40 ? apart : 1 / apart),
                         frame_of(seed + kFrames).damping, share});
      }
      const InputFile file =
          InputFile::from_memory("made.csv", recording_of(modes, excitation, {.seed = seed}));
      score.add(modes, ringing_from_accelerometer(file, machine, {.axes = 1})[0].modes);
    }
  }
}

struct Errors {
  double ringing = 0;
  double deflection = 0;
  double time = 0;
};

// The worst over moves of many lengths, with the shaper's frequency `off` either way.
Errors errors_at(double acceleration, ShaperKind kind, double off) {
  Errors worst;
  for (const double ratio : {1 - off, 1 + off}) {
    RingingRouter router(
        40, kind, ratio,
        {"axis.x.max_velocity=400", fmt::format("axis.x.max_acceleration={}", acceleration)});
    double time = 0;
    for (int i = 0; i < 24; ++i) {
      time += router.move_by((i % 2 == 0 ? 0.2 : -0.2) * std::pow(1.27, i));
      worst.ringing = std::max(worst.ringing, router.settle(0.5));
    }
    worst.deflection = std::max(worst.deflection, router.deflection());
    worst.time = std::max(worst.time, time);
    if (off == 0) break;
  }
  return worst;
}

// How many times 1,000 mm/s² gives the error that no shaper has there.
void buy_acceleration(benchmark::State& state) {
  constexpr double kBase = 1000;
  constexpr double kMost = 64;
  const auto kind = static_cast<ShaperKind>(state.range(0));
  const double off = static_cast<double>(state.range(1)) / 100;
  state.SetLabel(name_of(kind));
  while (state.KeepRunning()) {
    const Errors plain = errors_at(kBase, ShaperKind::kNone, 0);
    const auto gain = [&](double Errors::* error) {
      double low = 1;
      double high = kMost;
      while (high > 1.03 * low) {
        const double middle = std::sqrt(low * high);
        (errors_at(middle * kBase, kind, off).*error <= plain.*error ? low : high) = middle;
      }
      return low;
    };
    const double for_deflection = gain(&Errors::deflection);
    state.counters["ringing_um"] = 1e3 * errors_at(kBase, kind, off).ringing;
    state.counters["plain_ringing_um"] = 1e3 * plain.ringing;
    state.counters["plain_deflection_um"] = 1e3 * plain.deflection;
    state.counters["for_ringing"] = gain(&Errors::ringing);
    state.counters["for_deflection"] = for_deflection;
    state.counters["time_then"] = errors_at(for_deflection * kBase, kind, off).time / plain.time;
  }
}

void once(benchmark::internal::Benchmark* run) { run->Iterations(1)->Unit(benchmark::kSecond); }

BENCHMARK(buy_acceleration)->ArgsProduct({{1, 3, 2, 4}, {0, 10}})->Apply(once);
BENCHMARK_CAPTURE(find_by_shaking, router, "router", Keys{"plant.instrument_noise=0.5um"})
    ->Apply(once);
BENCHMARK_CAPTURE(find_by_shaking, slide_encoder, "router",
                  Keys{"axis.a.kind=unused", "axis.y.slide_encoder.input=a",
                       "axis.y.slide_encoder.scale=1000", "plant.y.backlash=0.05",
                       "plant.y.cyclic_error=0.01"})
    ->Apply(once);
BENCHMARK_CAPTURE(find_by_shaking, gantry, "gantry", Keys{})->Apply(once);
BENCHMARK_CAPTURE(find_by_shaking, xy_table, "xy-table", Keys{})->Apply(once);
BENCHMARK_CAPTURE(find_in_recording, sweep, square_sweep())->DenseRange(1, 2)->Apply(once);
BENCHMARK_CAPTURE(find_in_recording, knocks, knocks(3))->DenseRange(1, 2)->Apply(once);
BENCHMARK_CAPTURE(find_in_recording, one_move, one_move())->DenseRange(1, 2)->Apply(once);

}  // namespace
}  // namespace quadrant
