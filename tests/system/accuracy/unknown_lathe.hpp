// Lathes that the controller knows little about, and the steps that make one accurate.
#pragma once

#include <fmt/core.h>

#include <cmath>
#include <numeric>
#include <random>

#include "quadrant/calibrate/calibrate.hpp"
#include "quadrant/run/circle.hpp"
#include "quadrant/tune/tune.hpp"
#include "sim/twin/twin.hpp"

namespace quadrant {

inline constexpr Circle kSmallCircle{.diameter = 0.125, .feed = 0.288 / 60};
inline constexpr Circle kLargeCircle{.diameter = 4, .feed = 5.0 / 60};

// Others: off centre, either way round, and at other speeds.
inline constexpr Circle kThirdCircle{
    .diameter = 0.9, .feed = 1.5 / 60, .clockwise = true, .centre_x = -1.37, .centre_y = 0.83};
inline constexpr Circle kFourthCircle{
    .diameter = 2.3, .feed = 3.2 / 60, .centre_x = 1.12, .centre_y = -1.55};
inline constexpr Circle kFifthCircle{
    .diameter = 0.4, .feed = 0.8 / 60, .clockwise = true, .centre_x = -2.31, .centre_y = -0.64};
inline constexpr std::array kCircles{kSmallCircle, kLargeCircle, kThirdCircle, kFourthCircle,
                                     kFifthCircle};

using Keys = std::vector<std::string>;

// For x and y; `#` stands for the name.
inline Keys both_axes(const Keys& patterns, Keys keys = {}) {
  for (const char name : {'x', 'y'}) {
    for (std::string key : patterns) keys.push_back(key.replace(key.find('#'), 1, 1, name));
  }
  return keys;
}

// One of the family of the `worn-lathe`, whose flaws all vary at once. docs/accuracy.md has the
// ranges.
inline Keys worn_lathe_keys(unsigned seed) {
  std::mt19937 random(seed);
  const auto from = [&](double low, double high) {
    return std::lerp(low, high, random() * 0x1p-32);
  };
  const auto half_to_twice = [&](double usual) { return usual * std::exp2(from(-1, 1)); };
  Keys keys{fmt::format("plant.seed={}", seed)};
  const auto set = [&](const std::string& key, double value) {
    keys.push_back(fmt::format("plant.{}={}", key, value));
  };
  set("instrument_noise", from(1e-6, 3e-6));
  set("x.squareness.y", from(-2e-4, 2e-4));
  for (const std::string axis : {"x.", "y."}) {
    set(axis + "backlash", from(0.001, 0.006));
    set(axis + "backlash_slope", from(-2e-4, 2e-4));
    set(axis + "pitch_error", from(-1e-3, 1e-3));
    const double cyclic = from(0, 1e-4);
    set(axis + "cyclic_error", cyclic);
    set(axis + "cyclic_phase", from(0, 360));
    set(axis + "second_harmonic", cyclic * from(0, 0.5));
    set(axis + "second_phase", from(0, 360));
    set(axis + "stiction", from(0, 0.8));
    const double friction = half_to_twice(1);
    set(axis + "motor.friction", friction * 0.01);
    set(axis + "slide.friction", friction * 88.9644);
    set(axis + "slide.stiffness", half_to_twice(1.751268e8));
    set(axis + "motor.inertia", half_to_twice(6e-5));
    set(axis + "resonance.frequency", from(250, 600));
  }
  return keys;
}

// Encoders of 0.05 µm, with the loop closed on them. They cannot see squareness, so there is none.
inline Keys with_dual_loop(Keys keys) {
  keys.insert(keys.end(), {"axis.x.slide_encoder.input=z", "axis.y.slide_encoder.input=a",
                           "plant.x.squareness.y=0"});
  return both_axes({"axis.#.slide_encoder.scale=508000", "axis.#.slide_encoder.dual_loop=true"},
                   std::move(keys));
}

// The machine file states this share of each gap, as it is at zero.
inline MachineFile with_stated_gap(const std::string& name, Keys keys, double x_share,
                                   double y_share) {
  const sim::PlantConfig plant = sim::read_plant(load_machine(name, keys));
  keys.push_back(fmt::format("axis.x.backlash={}", x_share * plant.axes[0].screw.backlash));
  keys.push_back(fmt::format("axis.y.backlash={}", y_share * plant.axes[1].screw.backlash));
  return load_machine(name, keys);
}

inline MachineFile rewritten(const MachineFile& file, const std::vector<KeyChange>& changes) {
  return read_machine(InputFile::from_memory("new.toml", rewrite_machine(file, changes)));
}

// As on the command line, each step has a new twin and only the file from the step before.
inline MachineFile tuned(const MachineFile& file) {
  sim::Twin twin(file);
  Controller controller(twin, file.machine);
  std::vector<KeyChange> changes;
  for (const AxisTuning& tuning : tune(controller)) {
    for (const KeyChange& change : key_changes(tuning, file.machine)) changes.push_back(change);
  }
  return rewritten(file, changes);
}

inline MachineFile calibrated(const MachineFile& file, const CalibrateOptions& options) {
  sim::Twin twin(file);
  Controller controller(twin, file.machine);
  return rewritten(file, key_changes(calibrate(controller, options), file.machine));
}

// The slides' worst radial error: in every reading, and in means over 20 ms. Those leave out the
// instrument's noise and the chatter of a slide that sticks and slips, which no motor could follow.
struct CircleErrors {
  double worst = 0;
  double of_means = 0;
};

inline CircleErrors circle_errors(const MachineFile& file, const Circle& circle, const Job& job) {
  constexpr std::size_t kAveraged = 20;
  sim::Twin twin(file);
  CircleErrors errors;
  std::array<double, kAveraged> latest{};
  std::size_t count = 0;
  const auto add = [&](const JobSample& at) {
    const double error =
        std::hypot(at.actual[0] - circle.centre_x, at.actual[1] - circle.centre_y) -
        circle.diameter / 2;
    latest[count++ % kAveraged] = error;
    errors.worst = std::max(errors.worst, std::abs(error));
    errors.of_means = std::max(
        errors.of_means, std::abs(std::accumulate(latest.begin(), latest.end(), 0.0)) / kAveraged);
  };
  run_job(twin, file.machine, job, {.slack = 0.01, .on_sample = add});
  return errors;
}

inline CircleErrors circle_errors(const MachineFile& file, const Circle& circle) {
  return circle_errors(file, circle, circle_job(circle, file.machine));
}

inline double circle_error(const MachineFile& file, const Circle& circle) {
  return circle_errors(file, circle).worst;
}

}  // namespace quadrant
