#include "firmware/core/profile.hpp"

namespace quadrant::firmware {

using protocol::kMaxMoveSpeed;
using protocol::kMoveHorizon;
using protocol::kMoveTapBits;

bool Profile::accepts(const protocol::AxisMove& move) {
  const protocol::MoveShape& shape = move.shape;
  return move.target.in_range() && move.speed <= kMaxMoveSpeed &&
         shape.shift <= protocol::kMaxMoveShift && shape.step_cycles != 0 &&
         shape.top_speed <= kMaxMoveSpeed && shape.acceleration != 0 &&
         shape.acceleration <= shape.stop_acceleration && shape.stop_acceleration <= kMaxMoveSpeed;
}

void Profile::start(Position from, const protocol::MoveShape& shape, bool keeps_jerk) {
  *this = Profile();
  shape_ = shape;
  keeps_jerk_ = keeps_jerk;
  phase_step_ = UINT32_MAX / shape.step_cycles;
  position_ = from;
}

void Profile::aim(const protocol::AxisMove& move) {
  target_ = move.target.get();
  speed_ = move.speed;
  lease_ = move.lease_cycles;
  braking_ = hard_ = false;
}

// The highest speed, up to `speed`, that leaves room to stop. With n whole accelerations and a
// remainder r in it, this step and those of braking cover (n + 1)·r + a·n·(n + 1) / 2.
int32_t Profile::stoppable(int32_t speed, uint64_t distance) const {
  const uint32_t a = shape_.acceleration;
  uint32_t n = static_cast<uint32_t>(speed) / a;
  uint64_t whole = (uint64_t{n * a} * (n + 1)) >> 1;
  for (int tries = 0; whole > distance; ++tries) {
    if (tries == 2) return 0;  // it is too late, and the axis will have to come back
    whole -= n-- * a;
  }
  const uint64_t spare = distance - whole;
  if (spare >= (n + 1) * a) return min(speed, static_cast<int32_t>((n + 1) * a));
  return min(speed, static_cast<int32_t>(n * a + static_cast<uint32_t>(spare) / (n + 1)));
}

// The average turns a change of twice the acceleration within kMoveTaps steps into the whole jerk.
// So a hold brakes at the acceleration for that long, then harder by a quarter of it at each step,
// and goes back the same way while there is speed left to do so.
QUADRANT_EXTRA uint32_t Profile::ramp_braking(bool held) {
  const uint32_t a = shape_.acceleration;
  const uint32_t rise = 2 * a / protocol::kMoveTaps;
  const auto speed = static_cast<uint32_t>(max(velocity_, -velocity_));
  for (uint32_t step = ramp_ + 1;; --step) {
    const uint32_t rises = step - min(step, protocol::kMoveTaps);
    const uint32_t braking = a + rises * rise;
    const uint32_t way_back = step * a + rises * rise * (rises + 1) / 2;
    if (step == 0 || step + 1 == ramp_ ||
        (held && braking <= shape_.stop_acceleration && way_back <= speed)) {
      ramp_ = step;
      return braking;
    }
  }
}

void Profile::plan(uint32_t rate, bool held) {
  auto change = static_cast<int32_t>(shape_.acceleration);
  if (held || hard_ || ramp_ != 0) [[unlikely]] {
    change =
        static_cast<int32_t>(keeps_jerk_ && !hard_ ? ramp_braking(held) : shape_.stop_acceleration);
    held = held || ramp_ != 0;
  }
  const uint32_t shift = shape_.shift + kMoveTapBits;
  const int64_t to_go =
      (max(-kMoveHorizon, min(kMoveHorizon, target_ - position_)) << 16) - residue_;
  const int32_t direction = to_go < 0 ? -1 : 1;
  const uint64_t distance = shift_down(static_cast<uint64_t>(to_go < 0 ? -to_go : to_go), shift);
  const int32_t speed = direction * velocity_;

  const auto wanted = static_cast<uint32_t>((uint64_t{speed_} * rate) >> protocol::kRateBits);
  const uint32_t allowed = held || braking_ ? 0 : min(wanted, shape_.top_speed);
  int32_t next = min(static_cast<int32_t>(allowed), speed + change);
  if (next > 0) next = stoppable(next, distance);
  velocity_ = direction * max(next, speed - change);

  const int64_t moved = int64_t{velocity_} * static_cast<int32_t>(1 << shift) + residue_;
  position_ += moved >> 16;
  residue_ = static_cast<uint32_t>(moved) & 0xffff;
  still_steps_ = velocity_ == 0 ? min(still_steps_ + 1, kSettlingSteps) : 0;
  if (velocity_ != 0) return;
  if (braking_) target_ = position_;
  if (braking_ || distance == 0) {
    position_ = target_;
    residue_ = 0;
  }
}

// The averages are the spline's control points, and `lag_` reaches back to the second of four.
void Profile::smooth() {
  int32_t& oldest = taps_[tap_++ % protocol::kMoveTaps];
  const int32_t first = sums_[1];
  const int32_t second = sums_[0];
  const int32_t third = second + velocity_ - oldest;
  oldest = velocity_;
  sums_[1] = second;
  sums_[0] = third;
  lag_ += (velocity_ << kMoveTapBits) - first;
  // A division takes the soft core some 35 clocks.
  constexpr uint32_t kSixth = UINT32_MAX / 6 + 1;
  cubic_[0] = scale(second - first, kSixth);
  cubic_[1] = (first + second) >> 1;
  cubic_[2] = (second - first) >> 1;
  cubic_[3] = scale(third - 2 * second + first, kSixth);
}

Position Profile::step(uint32_t rate, bool held) {
  if (lease_ != 0) {
    if (--lease_ == 0) brake(false);
  }
  if (phase_ == 0) {
    plan(rate, held);
    smooth();
  }
  const uint32_t u = phase_ * phase_step_;
  if (++phase_ == shape_.step_cycles) phase_ = 0;
  const int32_t along = cubic_[0] + scale(cubic_[1] + scale(cubic_[2] + scale(cubic_[3], u), u), u);
  return position_ + (((along - lag_) * static_cast<int32_t>(1 << shape_.shift) + residue_) >> 16);
}

}  // namespace quadrant::firmware
