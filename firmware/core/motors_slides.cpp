// Joins a motor to the encoder on its slide.
#include "firmware/core/motors.hpp"

namespace quadrant::firmware {

QUADRANT_EXTRA bool Motors::configure_slide(uint32_t channel,
                                            const protocol::SlideConfiguration& config, bool anew) {
  const uint32_t lengths = config.dead_band | config.velocity | config.acceleration;
  if (channel >= kAxes || config.input > kAxes || config.gain > INT32_MAX ||
      lengths >= protocol::kLongestSlip) {
    return false;
  }
  SlideLoop& slide = *(motors_[channel].slide = &extras_->slides[channel]);
  slide.configure(config, anew || config.gain == 0 || !slide.closed());
  return true;
}

QUADRANT_EXTRA bool Motors::check_slide(Motor& motor, int32_t steps, bool powered) {
  const AxisChannel& input = motors_[motor.slide->input()].channel;
  return motor.slide->observe(steps, input.read(bus_, reg::axis::kEncoderCountOffset), powered);
}

// Adds the loop's trim to the tables'. Returns whether the sum is to be taken at once.
QUADRANT_EXTRA bool Motors::trim_to_slide(Motor& motor, TrimSmoother::Trim& trim,
                                          Trimming trimming) {
  SlideLoop& slide = *motor.slide;
  if (!slide.closed()) return false;
  Axes::Backlash& backlash = axes_.backlash[motor.axis];
  BacklashCompensator& place = backlash.compensator;
  const int32_t gap =
      max(0, min(saturate(trim.gap >> SlideLoop::kToPosition), protocol::kLongestSlip));
  const bool turns = trimming == Trimming::kIdle && slide.overshot();
  if (turns) {
    place.jump_to(-place.side());
    backlash.reversals.set_side(place.side());
    slide.turn_back(gap);
  } else {
    const SlideLoop::TakeUp take_up{.gap = gap,
                                    .side = place.side(),
                                    .crossing = !place.settled(),
                                    .offset = place.from_middle(gap + slide.widening()),
                                    .flank = place.goal_from_middle(gap),
                                    .nominal = axes_.nominal[motor.axis]};
    trimming < Trimming::kRenamed ? slide.steer(take_up)
                                  : slide.accept(take_up, trimming == Trimming::kRenamed);
  }
  trim.reverse += slide.trim().reverse;
  trim.gap += slide.trim().gap;
  return turns;
}

}  // namespace quadrant::firmware
