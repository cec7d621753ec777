#include "firmware/core/telemetry.hpp"

namespace quadrant::firmware {
namespace {

constexpr uint32_t kLongestOpenClocks = protocol::kClockHz / 100;

// Replies queue behind telemetry, so little of it may wait in the UART.
constexpr uint32_t kMostBacklog = protocol::kMaxEncoded;

}  // namespace

void Telemetry::reset() {
  configure({});
  closed_ = sent_ = 0;
}

void Telemetry::configure(const protocol::TelemetrySettings& settings) {
  settings_ = settings;
  countdown_ = 0;
  added_ = taken_;
  open_ = false;
}

void Telemetry::cycle(const Motion& motion) {
  if (settings_.period == 0) return;
  if (countdown_ != 0 && !motion.stream_starts_now()) {
    --countdown_;
    return;
  }
  countdown_ = settings_.period - 1;
  if (taken_ - added_ == kSamples - 1) return;
  motion.fill_sample(samples_[taken_ % kSamples], settings_.axes | settings_.encoders);
  ++taken_;
}

[[gnu::cold, gnu::noinline]] void Telemetry::put_head(protocol::FrameWriter& frame) const {
  const uint32_t head[]{closed_, settings_.axes, settings_.encoders};
  frame.put_all(head);
}

// Returns false if the frame is full. Its first sample is whole, so it can be read without others.
bool Telemetry::add(const protocol::Sample& sample, uint32_t now) {
  protocol::FrameWriter& frame = open_frame();
  // The sample before is still in the ring.
  protocol::Sample& before = samples_[(added_ - 1) % kSamples];
  if (!open_) {
    // The C library would take a byte at a time.
    auto* zeros = reinterpret_cast<volatile uint32_t*>(&before);
    for (uint32_t i = 0; i < protocol::kSampleWords; ++i) zeros[i] = 0;
    frame.begin(static_cast<uint8_t>(protocol::Kind::kTelemetry));
    put_head(frame);
    open_ = true;
    opened_at_ = now;
  }
  const uint32_t size = frame.size();
  const auto* words = reinterpret_cast<const uint32_t*>(&sample);
  const auto* last = reinterpret_cast<const uint32_t*>(&before);
  const auto put = [&](uint32_t first, uint32_t count) {
    return frame.put_changes(words + first, last + first, count);
  };
  if (!protocol::for_each_sample_part(settings_.axes, settings_.encoders, put)) {
    frame.cut(size);
    return false;
  }
  return true;
}

[[gnu::noinline]] void Telemetry::close_frame() {
  open_frame().finish();
  open_ = false;
  if (++closed_ - sent_ > protocol::kTelemetryHistory) ++sent_;
}

void Telemetry::poll(Uart& uart, uint32_t now) {
  fence();
  for (const uint32_t taken = taken_; added_ != taken;) {
    if (add(samples_[added_ % kSamples], now)) {
      fence();
      ++added_;
    } else {
      close_frame();
    }
  }
  if (open_ && now - opened_at_ >= kLongestOpenClocks) close_frame();
  while (sent_ != closed_ && uart.backlog() <= kMostBacklog) uart.send(frames_[sent_++ % kFrames]);
}

[[gnu::cold]] void Telemetry::send_again(Uart& uart, uint32_t number) const {
  if (closed_ - number - 1 < protocol::kTelemetryHistory && uart.backlog() <= 3 * kMostBacklog) {
    uart.send(frames_[number % kFrames]);
  }
}

}  // namespace quadrant::firmware
