#include "host/src/link/pacer.hpp"

#include <algorithm>
#include <cmath>

namespace quadrant {
namespace {

constexpr std::size_t kSmallestBurst = 48;

// Noise strikes anywhere, while an overflow comes back within a few bursts of the same size.
constexpr std::size_t kBurstsBetweenOverflows = 4;
constexpr int kLossesOfAnOverflow = 3;

// Noise can still pass for an overflow, so a larger burst is tried after this many.
constexpr std::size_t kBurstsBeforeGrowth = 512;

}  // namespace

bool Pacer::set_baud(int baud) {
  if (!transport_.set_baud(baud)) return false;
  baud_ = baud;
  clear();
  return true;
}

std::size_t Pacer::in_adapter(double now) const {
  return static_cast<std::size_t>(std::ceil(std::max(idle_at_ - now, 0.0) / wire_time(1)));
}

Pacer::Departure Pacer::send(std::span<const std::uint8_t> bytes) {
  const double now = transport_.now();
  waiting_.insert(waiting_.end(), bytes.begin(), bytes.end());
  const Departure departure{std::max({now, idle_at_, paused_until_}) + wire_time(waiting_.size()),
                            std::min(burst_, in_adapter(now) + waiting_.size())};
  pump();
  return departure;
}

void Pacer::pump() {
  if (waiting_.empty()) return;
  const double now = transport_.now();
  const std::size_t count = std::min(waiting_.size(), burst_ - std::min(burst_, in_adapter(now)));
  if (count == 0 || now < paused_until_) return;
  transport_.send({waiting_.data(), count});
  waiting_.erase(waiting_.begin(), waiting_.begin() + count);
  idle_at_ = std::max(idle_at_, now) + wire_time(count);
}

void Pacer::note_delivery(std::size_t bytes) {
  since_loss_ += bytes;
  since_change_ += bytes;
}

void Pacer::try_larger_burst() {
  if (burst_ == kLargestBurst || since_change_ < kBurstsBeforeGrowth * burst_) return;
  burst_ = std::min(2 * burst_, kLargestBurst);
  since_change_ = since_loss_ = 0;
  suspicion_ = kLossesOfAnOverflow - 1;
}

void Pacer::note_loss(const Departure& departure) {
  const bool soon = since_loss_ < kBurstsBetweenOverflows * departure.fill;
  // An adapter that has overflowed once is quicker to be suspected again.
  suspicion_ = soon ? suspicion_ + 1 : (burst_ < kLargestBurst ? kLossesOfAnOverflow - 1 : 1);
  since_loss_ = 0;
  if (suspicion_ < kLossesOfAnOverflow) return;
  burst_ = std::max(std::min(burst_, departure.fill) / 2, kSmallestBurst);
  since_change_ = 0;
  suspicion_ = kLossesOfAnOverflow - 1;
}

}  // namespace quadrant
