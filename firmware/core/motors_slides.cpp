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
  slides_ |= 1U << channel;
  SlideLoop& slide = extras_->slides[channel];
  slide.configure(config, anew || config.gain == 0 || !slide.closed());
  return true;
}

QUADRANT_EXTRA bool Motors::check_slide(bool powered) {
  SlideLoop& slide = extras_->slides[whose_turn_];
  const uint32_t encoder =
      motors_[slide.input()].channel.read(bus_, reg::axis::kEncoderCountOffset);
  return slide.observe(static_cast<int32_t>(motors_[whose_turn_].unchecked_steps), encoder,
                       powered);
}

QUADRANT_EXTRA void Motors::add_shortfalls(protocol::Sample& sample) const {
  for (uint32_t i = 0; i < kAxes; ++i) {
    if (!has_bit(slides_, i)) continue;
    const int32_t shortfall = extras_->slides[i].shortfall() >> (protocol::kSlideBits - 8);
    sample.axes[i].error = saturate(int64_t{sample.axes[i].error} + shortfall);
  }
}

// In place of look_up_trims(), to whose tables it adds the loop's trim.
QUADRANT_EXTRA void Motors::trim_to_slide(Trimming trimming) {
  Motor& motor = motors_[whose_turn_];
  SlideLoop& slide = extras_->slides[whose_turn_];
  const bool settling = trimming >= Trimming::kRenamed;
  if (!slide.closed()) return look_up_trims(settling);
  TrimSmoother::Trim trim =
      motor.widen(has_tables_ ? tables_.at(whose_turn_, whose_turn_, tables_.locate(axes_.nominal))
                              : TrimTables::Trim{});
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
    settling ? slide.accept(take_up, trimming == Trimming::kRenamed) : slide.steer(take_up);
  }
  trim.reverse += slide.trim().reverse;
  trim.gap += slide.trim().gap;
  turns || settling ? motor.trim.jump_to(trim) : motor.trim.aim_at(trim);
}

}  // namespace quadrant::firmware
