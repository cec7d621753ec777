#include "quadrant/motion/budget.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "host/src/motion/cyclic.hpp"
#include "host/src/motion/trim_splines.hpp"
#include "quadrant/machine/motors.hpp"
#include "quadrant/machine/shaper.hpp"

namespace quadrant {
namespace {

// The path's shares of an axis that has a gap to take up.
constexpr double kPlannedVelocityShare = 0.8;
constexpr double kPlannedAccelerationShare = 0.5;
constexpr double kTableShare = 0.98;
constexpr double kLeastAccelerationShare = 0.1;  // so that the time base can always ramp

// A take-up that had to wait for the one before is at its fastest no later than this many take-up
// times after its reversal, where the path's velocity was zero.
constexpr double kLatestMiddle = 1.5;

bool takes_up_smoothly(const Axis& axis) {
  return axis.compensation.mode == BacklashMode::kSmooth && widest_gap(axis) > 0;
}

// The most of an axis's limits that the slopes of its tables may take, and likewise their
// curvature.
constexpr double kTrimShare = 0.4;

// What a table adds to its axis's acceleration for a unit of its source's. Where the gap varies,
// a take-up adds twice the product of its own velocity and the path's.
double acceleration_slope(const TrimSpline& spline) {
  return spline.slope() + 2 * kTakeUpVelocity * kLatestMiddle * spline.gap_slope();
}

// An axis's own limits, lowered if a table that follows it is too steep or too rough for them.
Limits source_limits(const Machine& machine, const std::vector<TrimSpline>& splines, int source) {
  const Axis& own = machine.axes[source];
  Limits limits{own.max_velocity, own.max_acceleration, own.max_jerk};
  for (const TrimSpline& spline : splines) {
    if (spline.source != source || spline.slope() == 0) continue;
    const Axis& trimmed = machine.axes[spline.axis];
    const double share = kTrimShare / std::ranges::count(splines, spline.axis, &TrimSpline::axis);
    const double acceleration = share * trimmed.max_acceleration;
    limits.velocity = std::min({limits.velocity, share * trimmed.max_velocity / spline.slope(),
                                std::sqrt(acceleration / spline.curvature())});
    limits.acceleration = std::min(limits.acceleration, acceleration / acceleration_slope(spline));
  }
  return limits;
}

// What the tables leave for the path and the take-up.
Limits untrimmed(const Machine& machine, int axis) {
  const std::vector<TrimSpline> splines = trim_splines(machine);
  double velocity = machine.axes[axis].max_velocity;
  double acceleration = machine.axes[axis].max_acceleration;
  for (const TrimSpline& spline : splines) {
    if (spline.axis != axis) continue;
    const Limits source = source_limits(machine, splines, spline.source);
    velocity -= spline.slope() * source.velocity;
    acceleration -= acceleration_slope(spline) * source.acceleration +
                    spline.curvature() * source.velocity * source.velocity;
  }
  const Limits own = source_limits(machine, splines, axis);
  return {std::min(own.velocity, velocity), std::min(own.acceleration, acceleration), own.jerk};
}

// A CoreXY motor follows the mean of the two shapers, and the other motor's motion through half of
// their difference. That can add as much again, and to the velocity what it gains meanwhile.
Limits unshaped(const Machine& machine, int axis) {
  const Limits own = untrimmed(machine, axis);
  if (!shapers_mix(machine, axis)) return own;
  const Limits other = untrimmed(machine, 1 - axis);
  const double acceleration = std::min(own.acceleration, other.acceleration) / 2;
  const double velocity = std::min(own.velocity, other.velocity);
  return {std::max(velocity / 2, velocity - acceleration * shaping_of(machine).duration / 2),
          acceleration, lesser_jerk(own.jerk, other.jerk) / 2};
}

Limits shared(const Machine& machine, int axis, double velocity_share, double acceleration_share) {
  const Limits whole = unshaped(machine, axis);
  if (!takes_up_smoothly(machine.axes[axis])) return whole;
  return {whole.velocity * velocity_share, whole.acceleration * acceleration_share,
          whole.jerk * acceleration_share};
}

}  // namespace

double widest_gap(const Compensation& compensation) {
  double varying = 0;
  for (const TablePoint& point : compensation.backlash_table) {
    varying = std::max(varying, std::abs(point.value));
  }
  double screw = 0;
  for (const ScrewPoint& point : compensation.screw) {
    screw = std::max(screw, std::abs(point.forward - point.reverse));
  }
  return (compensation.backlash + varying + screw) * (1 + cyclic_slope(compensation.cyclic));
}

double widest_gap(const Axis& axis) {
  const double first = widest_gap(axis.compensation);
  return axis.second_motor ? std::max(first, widest_gap(axis.second_motor->compensation)) : first;
}

double lesser_jerk(double a, double b) { return a > 0 && b > 0 ? std::min(a, b) : std::max(a, b); }

Limits planning_limits(const Machine& machine, int axis) {
  return shared(machine, axis, kPlannedVelocityShare, kPlannedAccelerationShare);
}

Limits table_limits(const Machine& machine, int axis) {
  return shared(machine, axis, kTableShare, kTableShare);
}

Budget share_limits(const Machine& machine, int axis, const Limits& peaks) {
  const Axis& settings = machine.axes[axis];
  const Limits whole = unshaped(machine, axis);
  const double growth = settings.has_dual_loop() ? 1.0 / protocol::kGapGrowth : 0;
  const double gap = widest_gap(settings) * (1 + growth);
  if (!takes_up_smoothly(settings)) {
    const bool ramps = settings.compensation.mode == BacklashMode::kRamp && gap > 0;
    return {whole, ramps ? settings.compensation.ramp_time : 0};
  }

  const Limits most = table_limits(machine, axis);
  Limits path = planning_limits(machine, axis);
  path.velocity = std::clamp(peaks.velocity, path.velocity, most.velocity);
  path.acceleration = std::clamp(peaks.acceleration, kLeastAccelerationShare * whole.acceleration,
                                 most.acceleration);

  double time = std::sqrt(kTakeUpAcceleration * gap / (whole.acceleration - path.acceleration));
  if (whole.jerk > 0)
    time = std::max(time, std::cbrt(kTakeUpJerk * gap / (whole.jerk - path.jerk)));
  const auto too_fast = [&] {
    const double beside = std::min(path.velocity, path.acceleration * kLatestMiddle * time);
    return beside + kTakeUpVelocity * gap / time > whole.velocity;
  };
  while (too_fast()) time *= 1.02;
  return {path, time};
}

}  // namespace quadrant
