// Carries one axis's motor across its gap.
#pragma once

#include "firmware/core/fixed_point.hpp"

namespace quadrant::firmware {

// Its state is a place in the gap, not a sum of corrections, so reversals cannot make it drift.
class BacklashCompensator {
 public:
  // Only while settled().
  void configure(protocol::TakeUpForm form, uint32_t cycles);

  // Moves for one cycle towards `side`, which is 1 or -1, or 0 to stay.
  void step(int side);

  // Stays where it is, because the motor has lost power.
  void freeze() {
    from_ = to_ = place_;
    phase_ = 0;
  }

  // The offset for this place, given that for the reverse side and the way to the other.
  Position offset(Position reverse, Position gap) const {
    return reverse + (place_ == kForward ? gap : scale(gap, static_cast<uint32_t>(place_) << 2));
  }

  // Is on that side from now on, without having moved.
  void jump_to(int side) { place_ = from_ = to_ = place_of(side); }

  // Where it is in a gap of that width, and where it is going, from the middle.
  int32_t from_middle(int32_t gap) const { return scale(2 * gap, place_ * 2U) - gap / 2; }
  int32_t goal_from_middle(int32_t gap) const { return scale(2 * gap, to_ * 2U) - gap / 2; }

  int side() const { return (to_ == kForward ? 1 : 0) - (to_ == 0 ? 1 : 0); }  // that it heads for
  bool settled() const { return from_ == to_; }
  bool at(int side) const { return side == 0 || place_ == place_of(side); }

 private:
  static constexpr int32_t kForward = 1 << 30;
  static int32_t place_of(int side) { return side > 0 ? kForward : 0; }

  bool smooth_ = false;
  uint32_t phase_step_ = 0;
  uint32_t phase_ = 0;  // a fraction of 32 bits

  // At power-up the middle is the best guess.
  int32_t place_ = kForward / 2;
  int32_t from_ = kForward / 2;
  int32_t to_ = kForward / 2;
};

}  // namespace quadrant::firmware
