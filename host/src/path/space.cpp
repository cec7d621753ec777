#include "host/src/path/space.hpp"

#include <cmath>

#include "quadrant/machine/letters.hpp"
#include "quadrant/motion/budget.hpp"

namespace quadrant::path {
namespace {

constexpr double kKnifeTolerance = 0.6;  // degrees, at most

double positive_or_unlimited(double limit) { return limit > 0 ? limit : kUnlimited; }

}  // namespace

Space::Space(const Machine& machine)
    : knife(machine.path.knife.axis),
      knife_offset(machine.path.knife.offset),
      corexy(machine.kinematics == Kinematics::kCoreXy),
      millimetre(machine.units == Units::kInch ? 1 / 25.4 : 1) {
  for (int i = 0; i < kAxes; ++i) {
    const Axis& axis = machine.axes[i];
    const bool slide = !axis.rotary && i != knife;

    (is_secondary_letter(axis_letter(machine, i)) ? secondary : linear)[i] = slide ? 1 : 0;
    scale[i] = slide ? 1 : std::exp2(std::floor(std::log2(millimetre)));
    if (i == knife)
      scale[i] = std::max(machine.path.tolerance, kExactTolerance * millimetre) / kKnifeTolerance;
    inverse_scale[i] = 1 / scale[i];

    const Limits limits = axis.used() ? planning_limits(machine, i) : Limits{};
    const double per_motor_unit = corexy && i < 2 ? kPerRootTwo : scale[i];
    velocity[i] = per_motor_unit * positive_or_unlimited(limits.velocity);
    acceleration[i] = per_motor_unit * positive_or_unlimited(limits.acceleration);
    jerk[i] = per_motor_unit * positive_or_unlimited(limits.jerk);
    low[i] = scale[i] * axis.min;
    high[i] = scale[i] * axis.max;
    if (axis.compensation.mode != BacklashMode::kOff && widest_gap(axis) > 0) slack |= 1U << i;
    hysteresis[i] = per_motor_unit * hysteresis_of(axis);
    smooth = smooth || limits.jerk > 0;
  }
}

}  // namespace quadrant::path
