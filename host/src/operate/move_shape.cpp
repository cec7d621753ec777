#include "host/src/operate/move_shape.hpp"
#include "quadrant/machine/motors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace quadrant {
namespace {

using protocol::kMaxMoveSpeed;

constexpr int kSpeedBits = 32 - protocol::kMoveTapBits;
constexpr double kLongestSmoothing = 60;  // s

// A goal may ask for the axis's whole limit, and gets what compensation leaves of it.
double within(double wanted, double limit, double left, int axis, const char* what,
              const char* key) {
  if (!(wanted >= 0 && wanted <= limit)) {
    throw InputError(fmt::format("{} of {:g} is outside 0 to {:g}, which is axis.{}.{}", what,
                                 wanted, limit, kAxisNames[axis], key));
  }
  return wanted == 0 ? left : std::min(wanted, left);
}

std::uint32_t fitted(double value) {
  return static_cast<std::uint32_t>(std::min<double>(value, kMaxMoveSpeed));
}

Budget motor_budget(const Machine& machine, int axis) {
  const Limits limits = planning_limits(machine, axis);
  Budget budget{limits, share_limits(machine, axis, limits).take_up_time};
  // A move cannot see its reversals coming, so a take-up must also fit beside full speed.
  const double spare = table_limits(machine, axis).velocity - limits.velocity;
  if (spare > 0) {
    const double gap = widest_gap(machine.axes[axis]);
    budget.take_up_time = std::max(budget.take_up_time, kTakeUpVelocity * gap / spare);
  }
  return budget;
}

}  // namespace

Axis moved_axis(const Machine& machine, int index) {
  Axis axis = machine.axes[index];
  for (int i = 0; i < kAxes; ++i) {
    if (!has_axis(coupled_axes(machine.kinematics, 1U << index), i)) continue;
    const Axis& motor = machine.axes[i];
    axis.max_velocity = std::min(axis.max_velocity, motor.max_velocity);
    axis.max_acceleration = std::min(axis.max_acceleration, motor.max_acceleration);
    axis.stop_acceleration = std::min(axis.stop_acceleration, motor.stop_acceleration);
    axis.max_jerk = lesser_jerk(axis.max_jerk, motor.max_jerk);
  }
  return axis;
}

Budget move_budget(const Machine& machine, int axis) {
  Budget budget = motor_budget(machine, axis);
  for (int i = 0; i < kAxes; ++i) {
    if (i == axis || !has_axis(coupled_axes(machine.kinematics, 1U << axis), i)) continue;
    const Budget other = motor_budget(machine, i);
    budget = {{std::min(budget.path.velocity, other.path.velocity),
               std::min(budget.path.acceleration, other.path.acceleration),
               lesser_jerk(budget.path.jerk, other.path.jerk)},
              std::max(budget.take_up_time, other.take_up_time)};
  }
  return budget;
}

// At the tip of a triangle the acceleration changes by twice its limit.
double smoothing_time(const Limits& limits) {
  return limits.jerk > 0 ? 2 * limits.acceleration / limits.jerk : 0;
}

protocol::MoveShape move_shape(const Axis& axis, const Budget& budget, const Goal& goal,
                               double cycle_time) {
  const char name = kAxisNames[goal.axis];
  Limits limits = budget.path;
  limits.acceleration = within(goal.acceleration, axis.max_acceleration, limits.acceleration,
                               goal.axis, "an acceleration", "max_acceleration");
  limits.jerk = axis.max_jerk > 0
                    ? within(goal.jerk, axis.max_jerk, limits.jerk, goal.axis, "a jerk", "max_jerk")
                    : goal.jerk;
  const double smoothing = smoothing_time(limits);
  const double step_cycles = std::max(std::ceil(smoothing / protocol::kMoveTaps / cycle_time), 1.0);
  const double step = step_cycles * cycle_time;
  const double top = std::ldexp(limits.velocity * axis.scale * step, kSpeedBits);
  const double shift = std::max(std::ceil(std::log2(top / kMaxMoveSpeed)), 0.0);
  if (!(limits.jerk >= 0) || smoothing > kLongestSmoothing || shift > protocol::kMaxMoveShift) {
    throw InputError(
        fmt::format("a jerk of {:g} is too low for {}; raise it, or lower the acceleration",
                    limits.jerk, name));
  }

  const double unit = std::ldexp(axis.scale * step * step, kSpeedBits - static_cast<int>(shift));
  const double share = budget.path.acceleration / axis.max_acceleration;
  if (limits.acceleration * unit < 1) {
    throw InputError(fmt::format("an acceleration of {:g} is too low for {}; the least is {:g}",
                                 limits.acceleration, name, 1 / unit));
  }
  return {
      .shift = static_cast<std::uint32_t>(shift),
      .step_cycles = static_cast<std::uint32_t>(step_cycles),
      .top_speed = fitted(limits.velocity * unit / step),
      .acceleration = fitted(limits.acceleration * unit),
      .stop_acceleration = fitted(axis.stop_acceleration * share * unit),
      .take_up_cycles = static_cast<std::uint32_t>(std::ceil(budget.take_up_time / cycle_time))};
}

std::uint32_t move_speed(const Axis& axis, const protocol::MoveShape& shape, const Goal& goal,
                         double cycle_time) {
  const double speed = within(goal.speed, axis.max_velocity, axis.max_velocity, goal.axis,
                              "a speed", "max_velocity");
  const double unit = std::ldexp(axis.scale * shape.step_cycles * cycle_time,
                                 kSpeedBits - static_cast<int>(shape.shift));
  if (speed * unit < 1) {
    throw InputError(fmt::format("a speed of {:g} is too low for {}; the least is {:g}", speed,
                                 kAxisNames[goal.axis], 1 / unit));
  }
  return std::min(fitted(std::round(speed * unit)), shape.top_speed);
}

}  // namespace quadrant
