// The figures of docs/accuracy.md and docs/learning.md, in millionths of an inch.
#include <benchmark/benchmark.h>

#include "quadrant/learn/learn.hpp"
#include "tests/system/accuracy/unknown_lathe.hpp"

namespace quadrant {
namespace {

constexpr int kLathes = 20;

// `circles` of kCircles, from the first.
template <class Prepare>
void measure(benchmark::State& state, std::size_t circles, Prepare prepare) {
  while (state.KeepRunning()) {
    const MachineFile file = prepare();
    for (std::size_t i = 0; i < circles; ++i) {
      const CircleErrors errors = circle_errors(file, kCircles[i]);
      state.counters[fmt::format("circle{}", i + 1)] = 1e6 * errors.worst;
      state.counters[fmt::format("circle{}_means", i + 1)] = 1e6 * errors.of_means;
    }
  }
}

// Lathe 0 is the `worn-lathe` itself.
Keys keys_of(const benchmark::State& state) {
  return state.range() == 0 ? Keys{} : worn_lathe_keys(state.range());
}

void family_calibrated(benchmark::State& state, const Keys& changes) {
  measure(state, 4, [&] {
    return calibrated(tuned(load_machine("worn-lathe", both_axes(changes, keys_of(state)))), {});
  });
}

// What stiction and noise alone leave: the screws are perfect, and the reversal is known
// exactly.
void family_floor(benchmark::State& state) {
  measure(state, 4, [&] {
    Keys keys = both_axes({"plant.#.backlash_slope=0", "plant.#.pitch_error=0",
                           "plant.#.cyclic_error=0", "plant.#.second_harmonic=0"},
                          keys_of(state));
    keys.emplace_back("plant.x.squareness.y=0");
    const sim::PlantConfig plant = sim::read_plant(load_machine("worn-lathe", keys));
    for (const int i : {0, 1}) {
      const sim::AxisConfig& axis = plant.axes[i];
      const double wind_up = axis.slide.friction / axis.slide.stiffness / axis.metres_per_unit;
      keys.push_back(
          fmt::format("axis.{}.backlash={}", kAxisNames[i], axis.screw.backlash + 2 * wind_up));
      keys.push_back(fmt::format("axis.{}.break_away={}", kAxisNames[i], axis.stiction * wind_up));
    }
    return tuned(load_machine("worn-lathe", keys));
  });
}

// Each gap is stated 10 % out, with every pair of signs in turn.
MachineFile tuned_dual_loop(const benchmark::State& state, const Keys& changes) {
  const auto share = [&](int bit) { return (state.range() & bit) != 0 ? 1.1 : 0.9; };
  return tuned(with_stated_gap("worn-lathe", with_dual_loop(both_axes(changes, keys_of(state))),
                               share(1), share(2)));
}

void family_dual_loop(benchmark::State& state, const Keys& changes) {
  measure(state, kCircles.size(), [&] { return tuned_dual_loop(state, changes); });
}

// The gap's slope is not known beforehand, as on a screw that is not worn in a straight line.
void unforeseen_gap(benchmark::State& state) {
  while (state.KeepRunning()) {
    MachineFile file = tuned_dual_loop(state, {});
    for (Axis& axis : file.machine.axes) axis.compensation.backlash_table.clear();
    Circle twice = kLargeCircle;
    twice.turns = 2;
    std::array<RadialError, 2> laps;
    const double lap_time = M_PI * twice.diameter / twice.feed;
    sim::Twin twin(file);
    const auto add = [&](const JobSample& at) {
      laps[at.time > lap_time + 5 ? 1 : 0].add(twice, at.actual);
    };
    run_job(twin, file.machine, circle_job(twice, file.machine), {.slack = 0.01, .on_sample = add});
    state.counters["first_lap"] = 1e6 * laps[0].worst();
    state.counters["second_lap"] = 1e6 * laps[1].worst();
  }
}

// Eight turns take 20 minutes, in which the screws warm by about 10 K.
void warming(benchmark::State& state, bool dual_loop) {
  const Keys heat = both_axes({"plant.#.heat.growth=0.0002", "plant.#.heat.backlash=0.0004"});
  while (state.KeepRunning()) {
    const MachineFile cold = dual_loop ? tuned(load_machine("worn-lathe", with_dual_loop({})))
                                       : calibrated(tuned(load_machine("worn-lathe")), {});
    const MachineFile file =
        read_machine(InputFile::from_memory("warm.toml", rewrite_machine(cold, {})), heat);
    Circle circle = kLargeCircle;
    circle.turns = 8;
    state.counters["circle2"] = 1e6 * circle_error(file, circle);
  }
}

// With the gains from `tune`. The 1994 method is told the mean lost motion that `calibrate` finds.
void worn_lathe(benchmark::State& state, bool ramps) {
  measure(state, 2, [&] {
    MachineFile file = tuned(load_machine("worn-lathe"));
    if (!ramps) return file;
    const Machine measured = calibrated(file, {}).machine;
    for (const int i : {0, 1}) {
      file.machine.axes[i].compensation = {BacklashMode::kRamp,
                                           measured.axes[i].compensation.backlash};
    }
    return file;
  });
}

const std::vector<std::pair<std::string, Keys>> kMismatches{
    {"none", {}},
    {"gap_2%_wider", {"plant.x.backlash=0.0047717", "plant.y.backlash=0.00408"}},
    {"gap_2%_narrower", {"plant.x.backlash=0.0045846", "plant.y.backlash=0.00392"}},
    {"gap_5%_wider", {"plant.x.backlash=0.004912", "plant.y.backlash=0.0042"}},
    {"gap_5%_narrower", {"plant.x.backlash=0.0044442", "plant.y.backlash=0.0038"}},
    {"gap_slope", both_axes({"plant.#.backlash_slope=0.0002"})},
    {"pitch", {"plant.x.pitch_error=0.0006", "plant.y.pitch_error=-0.0004"}},
    {"cyclic", both_axes({"plant.#.cyclic_error=0.00005"})},
    {"squareness", {"plant.x.squareness.y=0.0001"}},
    {"friction_doubled", both_axes({"plant.#.slide.friction=177.93"})},
    {"stiffness_halved", both_axes({"plant.#.slide.stiffness=8.756e7"})},
    {"stiction", both_axes({"plant.#.stiction=0.5"})},
    {"inertia", both_axes({"plant.#.motor.inertia=7.8e-5"})},
    {"resonance", both_axes({"plant.#.resonance.frequency=400"})},
    {"heat", both_axes({"plant.#.heat.growth=0.0002", "plant.#.heat.backlash=0.0004"})},
};

// The second argument is N rows of the 1994 table's 20 ms for `ramp`, 0 for `smooth` or -1 for
// `off`.
void mismatch(benchmark::State& state) {
  const auto& [name, keys] = kMismatches[state.range(0)];
  state.SetLabel(name);
  const std::int64_t rows = state.range(1);
  const Keys ramp{"axis.#.backlash_mode=ramp", fmt::format("axis.#.ramp_time={}", 0.02 * rows)};
  const Keys form = rows > 0 ? ramp : (rows < 0 ? Keys{"axis.#.backlash_mode=off"} : Keys{});
  measure(state, 2, [&] { return load_machine("lathe", both_axes(form, keys)); });
}

// The second argument is the percentage of the gap that the machine file states.
void learning(benchmark::State& state, const char* name, const Keys& keys) {
  while (state.KeepRunning()) {
    const double share = static_cast<double>(state.range(1)) / 100;
    const MachineFile file = tuned(with_stated_gap(name, keys, share, share));
    const Circle& circle = kCircles[state.range(0)];
    const Job job = circle_job(circle, file.machine);
    sim::Twin twin(file);
    Controller controller(twin, file.machine);
    const Learning learnt = learn(controller, learnable_job(job, file.machine));
    state.counters["passes"] = static_cast<double>(learnt.passes.size());
    state.counters["before"] = 1e6 * circle_errors(file, circle, job).worst;
    state.counters["after"] = 1e6 * circle_errors(file, circle, learnt.job).worst;
  }
}

void once(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(1)->Unit(benchmark::kSecond);
}

void each_lathe(benchmark::internal::Benchmark* benchmark) {
  once(benchmark->DenseRange(0, kLathes));
}

void each_circle(benchmark::internal::Benchmark* benchmark) {
  once(benchmark->ArgsProduct({{0, 1, 2, 3}, {96, 104}}));
}

BENCHMARK_CAPTURE(family_calibrated, whole, Keys{})->Apply(each_lathe);
BENCHMARK_CAPTURE(family_calibrated, no_stiction, Keys{"plant.#.stiction=0"})->Apply(each_lathe);
BENCHMARK(family_floor)->Apply(each_lathe);
BENCHMARK_CAPTURE(family_dual_loop, whole, Keys{})->Apply(each_lathe);
BENCHMARK_CAPTURE(family_dual_loop, no_stiction, Keys{"plant.#.stiction=0"})->Apply(each_lathe);
BENCHMARK(unforeseen_gap)->Arg(0)->Apply(once);
BENCHMARK_CAPTURE(warming, calibrated, false)->Apply(once);
BENCHMARK_CAPTURE(warming, dual_loop, true)->Apply(once);
BENCHMARK_CAPTURE(worn_lathe, off, false)->Apply(once);
BENCHMARK_CAPTURE(worn_lathe, ramp, true)->Apply(once);
BENCHMARK(mismatch)
    ->ArgsProduct({benchmark::CreateDenseRange(0, std::ssize(kMismatches) - 1, 1), {0, 14, 25}})
    ->Apply(once);
BENCHMARK(mismatch)->ArgsProduct({{0}, {-1, 6, 8}})->Apply(once);
BENCHMARK_CAPTURE(learning, lathe, "lathe",
                  both_axes({"plant.#.cyclic_error=0.00005"},
                            {"plant.x.pitch_error=0.0006", "plant.y.pitch_error=-0.0004"}))
    ->Apply(each_circle);
BENCHMARK_CAPTURE(learning, worn_lathe, "worn-lathe", Keys{})->Apply(each_circle);

}  // namespace
}  // namespace quadrant
