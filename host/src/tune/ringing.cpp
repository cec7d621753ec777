// The order of work for each axis: shake it, choose a shaper, and shake it again with that.
#include "quadrant/tune/ringing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/src/tune/rig.hpp"
#include "host/src/tune/shaper_choice.hpp"
#include "quadrant/machine/motors.hpp"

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
  Machine trial = open_loop(machine);
  const Shake shake = shake_axis(controller, trial, axis, options, "looking for ringing");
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
    ringing.notes.push_back(
        fmt::format("ringing above {:.0f} Hz would be lost in noise, since the limits allow so "
                    "little shaking. Try a higher max_jerk or max_acceleration, or an accelerometer",
                    heard));
  }
  recommend_shaper(ringing, machine);
  if (ringing.choices.empty()) return ringing;
  if (/*SHAPERS*/ true) {
    ringing.notes.emplace_back(
        "the shaper could not be tried, since this board has none. It needs a newer bitstream");
    return ringing;
  }
  trial.axes[axis].shaper = ringing.choices[0].shaper;
  ringing.after = shake_axis(controller, trial, axis, options, "trying the shaper").gain();
  ringing.after_is_measured = true;
  return ringing;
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
  try {
    for (int i = 0; i < kAxes; ++i) {
      if (has_axis(axes, i)) found.push_back(measure_axis(controller, machine, i, options));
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
