#include "firmware/core/point_moves.hpp"

namespace quadrant::firmware {

Position PointMoves::position(uint32_t axis) const {
  if (has_bit(moving_, axis)) return each_[axis].position;
  if (!axes_.corexy() || axis > 1) return axes_.nominal[axis];
  Position x = axes_.nominal[0];
  Position y = axes_.nominal[1];
  protocol::unmix_corexy(x, y);
  return axis == 0 ? x : y;
}

void PointMoves::aim(const protocol::AxisMove& move, Shaping* shaping) {
  Axis& axis = each_[move.axis];
  if (!has_bit(moving_, move.axis)) {
    axis.position = position(move.axis);
    axis.profile.start(axis.position, move.shape, has_bit(jerk_axes_, move.axis));
    axis.shaper = shaping != nullptr ? shaping->start_move(move.axis, axis.position) : nullptr;
  }
  const uint32_t starting = axes_.coupled(1U << move.axis) & ~axes_.coupled(moving_);
  for (uint32_t i = 0; i < kAxes; ++i) {
    Axes::Backlash& backlash = axes_.backlash[i];
    if (has_bit(starting, i))
      backlash.compensator.configure(backlash.form, move.shape.take_up_cycles);
  }
  axis.profile.aim(move);
  moving_ |= 1U << move.axis;
  still_ = false;
}

void PointMoves::brake(uint32_t axes, bool hard) {
  for (uint32_t i = 0; i < kAxes; ++i) {
    if (has_bit(axes, i)) each_[i].profile.brake(hard);
  }
}

void PointMoves::set_breakpoint(const protocol::Breakpoint& breakpoint) {
  Axis& axis = each_[breakpoint.axis];
  axis.breakpoint = breakpoint.position.get();
  axis.breakpoint_outputs = breakpoint.outputs;
  breakpoints_set_ |= 1U << breakpoint.axis;
  breakpoints_passed_ &= ~(1U << breakpoint.axis);
}

// Returns how far the axis has moved.
Position PointMoves::advance(uint32_t i, uint32_t rate, bool held) {
  Axis& axis = each_[i];
  const Position before = axis.position;
  Position now = axis.profile.step(rate, held);
  if (axis.shaper != nullptr) now = axis.shaper->step(now);
  axis.position = now;
  if (has_bit(breakpoints_set_, i) && min(before, now) <= axis.breakpoint &&
      axis.breakpoint <= max(before, now)) {
    breakpoints_set_ &= ~(1U << i);
    breakpoints_passed_ |= 1U << i;
    outputs_.set(axis.breakpoint_outputs, ~0U);
  }
  return now - before;
}

[[gnu::noinline]] void PointMoves::step(uint32_t rate, bool held) {
  Position moved[kAxes];
  for (uint32_t i = 0; i < kAxes; ++i) moved[i] = has_bit(moving_, i) ? advance(i, rate, held) : 0;
  if (axes_.corexy()) protocol::mix_corexy(moved[0], moved[1]);

  const uint32_t turning = axes_.coupled(moving_);
  uint32_t in_gap = 0;
  for (uint32_t i = 0; i < kAxes; ++i) {
    axes_.nominal[i] += moved[i];
    Axes::Backlash& backlash = axes_.backlash[i];
    if (!has_bit(turning, i) || !backlash.on()) continue;
    if (!backlash.head_for(backlash.reversals.track(moved[i], backlash.hysteresis)))
      in_gap |= 1U << i;
  }
  in_gap = axes_.coupled(in_gap);
  still_ = in_gap == 0;
  for (uint32_t i = 0; i < kAxes; ++i) {
    if (!has_bit(moving_ & ~in_gap, i)) continue;
    const Axis& axis = each_[i];
    if (!axis.profile.resting() || (axis.shaper != nullptr && axis.shaper->draining())) {
      still_ = false;
    } else if (axis.profile.arrived()) {
      moving_ &= ~(1U << i);
    }
  }
}

}  // namespace quadrant::firmware
