// Moves that the firmware makes by itself, each axis on its own profile.
#pragma once

#include "firmware/core/axes.hpp"
#include "firmware/core/digital_outputs.hpp"
#include "firmware/core/profile.hpp"
#include "firmware/core/shaping.hpp"

namespace quadrant::firmware {

// Its positions are the carriage's.
class PointMoves {
 public:
  PointMoves(Axes& axes, DigitalOutputs& outputs) : axes_(axes), outputs_(outputs) {}

  // These axes keep their jerk when they are held. It needs the Extras.
  void keep_jerk(uint32_t axes) { jerk_axes_ = axes; }

  Position position(uint32_t axis) const;

  // Starts an axis, or changes the move that it is on. `shaping` is for one that starts, or null.
  void aim(const protocol::AxisMove& move, Shaping* shaping);
  void brake(uint32_t axes, bool hard);
  void abandon() { moving_ = breakpoints_set_ = 0; }

  // One cycle, at a share of the speeds.
  void step(uint32_t rate, bool held);

  uint32_t moving() const { return moving_; }
  bool still() const { return still_; }

  void set_breakpoint(const protocol::Breakpoint& breakpoint);
  void cancel_breakpoints(uint32_t axes) { breakpoints_set_ &= ~axes; }
  uint32_t breakpoints_passed() const { return breakpoints_passed_; }

 private:
  struct Axis {
    Profile profile;
    Position position = 0;  // after the shaper
    Position breakpoint = 0;
    uint32_t breakpoint_outputs = 0;
    InputShaper* shaper = nullptr;
  };

  Position advance(uint32_t axis, uint32_t rate, bool held);

  Axes& axes_;
  DigitalOutputs& outputs_;
  uint32_t moving_ = 0;
  uint32_t jerk_axes_ = 0;
  bool still_ = true;
  uint32_t breakpoints_set_ = 0;
  uint32_t breakpoints_passed_ = 0;
  Axis each_[kAxes];
};

}  // namespace quadrant::firmware
