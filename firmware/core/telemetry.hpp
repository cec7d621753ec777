// Samples the machine in the setpoint interrupt, and sends the samples from the background loop.
#pragma once

#include "firmware/core/motion.hpp"
#include "firmware/core/uart.hpp"

namespace quadrant::firmware {

// Frames go out unacknowledged, so a host that pauses holds nothing up. The latest are kept, for
// the host to ask for again.
class Telemetry {
 public:
  // Both need an InterruptLock.
  void reset();
  void configure(const protocol::TelemetrySettings& settings);

  void cycle(const Motion& motion);
  bool due() const { return settings_.period > 1 && countdown_ == 0; }

  void poll(Uart& uart, uint32_t now);
  void send_again(Uart& uart, uint32_t number) const;
  uint32_t frames_sent() const { return sent_; }

 private:
  static constexpr uint32_t kSamples = 8;
  static constexpr uint32_t kFrames = protocol::kTelemetryHistory + 1;  // one is being filled

  protocol::FrameWriter& open_frame() { return frames_[closed_ % kFrames]; }
  void put_head(protocol::FrameWriter& frame) const;
  bool add(const protocol::Sample& sample, uint32_t now);
  void close_frame();

  protocol::TelemetrySettings settings_{};
  uint32_t countdown_ = 0;
  uint32_t taken_ = 0;
  uint32_t added_ = 0;

  uint32_t closed_ = 0;
  uint32_t sent_ = 0;
  bool open_ = false;
  uint32_t opened_at_ = 0;

  protocol::Sample samples_[kSamples];
  protocol::FrameWriter frames_[kFrames];
};

}  // namespace quadrant::firmware
