// The order of work for each axis: shake it, choose a shaper, and shake it again with that.
#include "quadrant/tune/ringing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/src/tune/rig.hpp"
#include "host/src/tune/shaper_choice.hpp"
#include "quadrant/machine/motors.hpp"
#include "quadrant/machine/shaper.hpp"

namespace quadrant {
namespace {

constexpr double kUsualTop = 100;  // Hz; few frames ring above it

Instrument* instrument_for(const Controller& controller, const RingingOptions& options) {
  return options.use_instrument ? controller.transport().instrument() : nullptr;
}

double shaking_range(const Axis& axis, double asked) {
  return std::min(asked > 0 ? asked : tune_range(axis), (axis.max - axis.min) / 2);
}

// A dual loop would fight the ringing, and so change it.
Machine open_loop(Machine machine) {
  machine = without_corrections(std::move(machine));
  for (Axis& axis : machine.axes) {
    axis.slide_encoder.dual_loop = false;
    axis.slide_encoder.max_slip = 0;
  }
  return machine;
}

// The carriage of a CoreXY machine takes both motors along.
Limits shaking_limits(const Machine& machine, int index) {
  const bool belted = machine.kinematics == Kinematics::kCoreXy && index < 2;
  const Axis& own = machine.axes[index];
  const Axis& other = machine.axes[belted ? 1 - index : index];
  const bool both_jerks = own.max_jerk > 0 && other.max_jerk > 0;
  return {
      std::min(own.max_velocity, other.max_velocity),
      std::min(own.max_acceleration, other.max_acceleration),
      both_jerks ? std::min(own.max_jerk, other.max_jerk) : std::max(own.max_jerk, other.max_jerk)};
}

Shake shake_axis(Controller& controller, const Machine& machine, int axis,
                 const RingingOptions& options, const char* stage) {
  controller.configure(machine);
  controller.rearm();
  controller.set_feed_override(1);
  Rig rig(controller, axis, shaking_range(machine.axes[axis], options.range[axis]), options);
  rig.announce(stage);
  const Limits limits = shaking_limits(machine, axis);
  return rig.shake(limits, instrument_for(controller, options));
}

AxisRinging measure_axis(Controller& controller, const Machine& machine, int axis,
                         const RingingOptions& options) {
  const Shake shake =
      shake_axis(controller, open_loop(machine), axis, options, "looking for ringing");
  const std::vector<FitPoint> points = shake.points();
  AxisRinging ringing{.axis = axis,
                      .sensor = instrument_for(controller, options) != nullptr
                                    ? RingingSensor::kInstrument
                                    : RingingSensor::kSlideEncoder,
                      .lowest = shake.lowest,
                      .highest = shake.highest,
                      .modes = fit_modes(points).modes,
                      .before = shake.gain()};
  if (const double heard = highest_findable(points);
      ringing.modes.empty() && heard < std::min(0.9 * shake.highest, kUsualTop)) {
    ringing.notes.push_back(fmt::format(
        "ringing above {:.0f} Hz would be lost in noise, since the limits allow so "
        "little shaking. Try a higher max_jerk or max_acceleration, or an accelerometer",
        heard));
  }
  recommend_shaper(ringing, machine);
  return ringing;
}

// Gives `machine` the best choice that the board has room for, beside its tables and other shapers.
void fit_shaper(Controller& controller, Machine& machine, AxisRinging& ringing) {
  std::string refusal;
  for (auto choice = ringing.choices.begin(); choice != ringing.choices.end(); ++choice) {
    Machine shaped = machine;
    shaped.axes[ringing.axis].shaper = choice->shaper;
    try {
      controller.configure(shaped);
    } catch (const InputError& error) {
      if (refusal.empty()) refusal = error.what();
      continue;
    }
    if (!refusal.empty()) {
      ringing.notes.push_back(fmt::format("{} would be better, but the board has no room for it",
                                          name_of(ringing.choices[0].shaper.kind)));
    }
    std::rotate(ringing.choices.begin(), choice, choice + 1);
    predict_spectrum(ringing);
    machine = std::move(shaped);
    return;
  }
  ringing.board_takes_it = false;
  ringing.notes.push_back("the shaper is not switched on, since the board refuses it: " + refusal);
}

void try_shaper(Controller& controller, const Machine& machine, AxisRinging& ringing,
                const RingingOptions& options) {
  Machine trial = open_loop(machine);
  trial.axes[ringing.axis].shaper = ringing.choices[0].shaper;
  try {
    ringing.after =
        shake_axis(controller, trial, ringing.axis, options, "trying the shaper").gain();
    ringing.after_is_measured = true;
  } catch (const MachineError& error) {
    if (error.fault() != "tuning_failed") throw;
    ringing.notes.emplace_back(
        "the shaper could not be tried, since it leaves the board too little room for the sweep's "
        "rows");
  }
}

}  // namespace

AxisMask measurable_axes(const Controller& controller, const RingingOptions& options) {
  AxisMask axes = 0;
  for (int i = 0; i < kAxes; ++i) {
    const Axis& axis = controller.machine().axes[i];
    const bool sensed =
        instrument_for(controller, options) != nullptr || axis.slide_encoder.input >= 0;
    if (axis.used() && sensed &&
        shaking_range(axis, options.range[i]) >= kLeastRangeCounts / axis.scale) {
      axes |= 1U << i;
    }
  }
  return axes & options.axes;
}

std::vector<AxisRinging> measure_ringing(Controller& controller, const Machine& machine,
                                         const RingingOptions& options) {
  const AxisMask axes = measurable_axes(controller, options);
  if (!options.clear_fault) controller.throw_if_faulted();
  std::vector<AxisRinging> found;
  Machine shaped = machine;
  try {
    for (int i = 0; i < kAxes; ++i) {
      if (!has_axis(axes, i)) continue;
      AxisRinging& ringing = found.emplace_back(measure_axis(controller, machine, i, options));
      if (ringing.choices.empty()) continue;
      fit_shaper(controller, shaped, ringing);
      if (ringing.board_takes_it) try_shaper(controller, machine, ringing, options);
    }
  } catch (const MachineError& error) {
    if (error.fault() != "link_lost") controller.disarm();
    throw;
  } catch (...) {
    controller.disarm();
    throw;
  }
  return found;
}

}  // namespace quadrant
