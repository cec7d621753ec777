// Moves each gantry's second motor level with its first.
#pragma once

#include "firmware/core/motors.hpp"

namespace quadrant::firmware {

class Squaring {
 public:
  explicit Squaring(Motors& motors) : motors_(motors) {}

  // Gantries whose axes are not among the `trusted` are taken to be square as they stand. So are
  // those that are further out than they may be moved, whose channels it returns.
  uint32_t start(uint32_t trusted);

  void step();
  void cancel() { phase_step_ = 0; }
  bool active() const { return phase_step_ != 0; }

 private:
  Motors& motors_;
  uint32_t phase_ = 0;  // a fraction of 32 bits
  uint32_t phase_step_ = 0;
  Position from_[kChannels];
};

}  // namespace quadrant::firmware
