#include "firmware/core/edge_capture.hpp"

namespace quadrant::firmware {

void EdgeCapture::watch(uint32_t channel, uint32_t control) {
  motors_[channel].channel.write(bus_, reg::axis::kCaptureControlOffset, control);
  set_bit(of_encoder_, channel, (control & reg::axis::kCaptureControlEncoderMask) != 0);
  captured_ &= ~(1U << channel);
  watching_ |= 1U << channel;
}

// In the logic's dual loop the capture is not of the feedback, so only its distance is used.
[[gnu::noinline]] void EdgeCapture::take(uint32_t channels) {
  for (uint32_t i = 0; i < kChannels; ++i) {
    if (!has_bit(channels, i)) continue;
    const Motor& motor = motors_[i];
    const uint32_t here =
        motor.channel.read(bus_, has_bit(of_encoder_, i) ? reg::axis::kEncoderCountOffset
                                                         : reg::axis::kFeedbackOffset);
    const auto since =
        static_cast<int32_t>(motor.channel.read(bus_, reg::axis::kCaptureOffset) - here);
    edges_[i] = {(motor.channel.motor() + since) << protocol::kFractionBits,
                 motors_.target(motor) - motors_.nominal(motor.axis)};
  }
  watching_ &= ~channels;
  captured_ |= channels;
}

}  // namespace quadrant::firmware
