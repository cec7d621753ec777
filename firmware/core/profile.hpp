// One axis's move to a target, which may change at any time.
#pragma once

#include "firmware/core/fixed_point.hpp"
#include "quadrant/protocol/moves.hpp"

namespace quadrant::firmware {

// Each step takes the highest speed from which the axis can still stop exactly on its target, which
// makes a trapezoid or a triangle. A moving average over the steps turns that into an S-curve, and
// a cubic B-spline fills in the cycles between them. Neither can raise the speed or acceleration.
class Profile {
 public:
  static bool accepts(const protocol::AxisMove& move);

  // Only while resting(). `keeps_jerk` is about holds, and needs the Extras.
  void start(Position from, const protocol::MoveShape& shape, bool keeps_jerk = false);

  void aim(const protocol::AxisMove& move);

  // Gives up the target. `hard` uses the stop acceleration.
  void brake(bool hard) {
    braking_ = true;
    hard_ = hard_ || hard;
  }

  // Returns the position after one more cycle. `rate` scales the speed.
  Position step(uint32_t rate, bool held);

  bool resting() const { return still_steps_ >= kSettlingSteps; }
  bool arrived() const { return resting() && position_ == target_; }

 private:
  static constexpr uint32_t kSettlingSteps = protocol::kMoveTaps + 3;

  void plan(uint32_t rate, bool held);
  int32_t stoppable(int32_t speed, uint64_t distance) const;
  uint32_t ramp_braking(bool held);
  void smooth();

  protocol::MoveShape shape_{};
  uint32_t phase_step_ = 0;
  Position target_ = 0;
  uint32_t speed_ = 0;
  uint32_t lease_ = 0;
  bool braking_ = false;
  bool hard_ = false;
  bool keeps_jerk_ = false;
  uint32_t ramp_ = 0;  // steps up the ramp from the acceleration to the stop acceleration

  // The trapezoid.
  Position position_ = 0;
  uint32_t residue_ = 0;  // 16 more bits of its fraction
  int32_t velocity_ = 0;
  uint32_t still_steps_ = 0;

  // The curve behind it, in a unit that is kMoveTaps times finer than the velocity's.
  int32_t taps_[protocol::kMoveTaps]{};
  uint32_t tap_ = 0;
  int32_t sums_[2]{};  // of the taps, at the last two steps, newest first
  int64_t lag_ = 0;
  int32_t cubic_[4]{};
  uint32_t phase_ = 0;
};

}  // namespace quadrant::firmware
