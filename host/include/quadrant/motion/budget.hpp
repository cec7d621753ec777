// Shares an axis's limits between the nominal path and its compensation.
#pragma once

#include "quadrant/machine/machine.hpp"

namespace quadrant {

// Peaks of the take-up 10u³ - 15u⁴ + 6u⁵, for a unit gap in unit time.
inline constexpr double kTakeUpVelocity = 1.875;
inline constexpr double kTakeUpAcceleration = 5.7736;
inline constexpr double kTakeUpJerk = 60;

struct Limits {
  double velocity = 0;
  double acceleration = 0;
  double jerk = 0;  // 0 is no limit
};

// The tighter of two jerk limits, either of which may be 0 for none.
double lesser_jerk(double a, double b);

// What a planner may use: the axis's limits, less fair room for its compensation.
Limits planning_limits(const Machine& machine, int axis);

// The most that a ready-made table may use. Near these, taking up backlash becomes slow.
Limits table_limits(const Machine& machine, int axis);

struct Budget {
  Limits path;              // the time base keeps the nominal path within these
  double take_up_time = 0;  // of one reversal; 0 if there is nothing to take up
};

// The quickest take-up that fits beside a path with these peaks, which are within table_limits().
Budget share_limits(const Machine& machine, int axis, const Limits& peaks);

// The widest lost motion that the axis compensates anywhere.
double widest_gap(const Compensation& compensation);
double widest_gap(const Axis& axis);  // of either of its motors

// How far an axis must come back for that to be a reversal.
inline double hysteresis_of(const Axis& axis) {
  return axis.compensation.hysteresis > 0 ? axis.compensation.hysteresis : 0.5 / axis.scale;
}

}  // namespace quadrant
