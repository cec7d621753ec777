// Hands bytes to the port no faster than its adapter can hold them.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "quadrant/link/transport.hpp"
#include "quadrant/protocol/messages.hpp"

namespace quadrant {

// It works out from the line's speed how many bytes still wait in the adapter. How many may wait
// there, the burst, is not known beforehand: it shrinks when losses look like an overflow.
class Pacer {
 public:
  struct Departure {
    double time = 0;       // when the last byte is on the line, the adapter's latency aside
    std::size_t fill = 0;  // of the adapter, when that byte enters it
  };

  explicit Pacer(Transport& transport) : transport_(transport) {}

  // These drop the bytes that the port does not have yet.
  bool set_baud(int baud);
  void clear() { waiting_.clear(); }

  void pause(double seconds) { paused_until_ = transport_.now() + seconds; }

  Departure send(std::span<const std::uint8_t> bytes);
  void pump();

  void note_delivery(std::size_t bytes);
  // If the present burst has lost nothing for long enough.
  void try_larger_burst();
  void note_loss(const Departure& departure);
  void forget_losses() { burst_ = kLargestBurst; }

  int baud() const { return baud_; }
  double wire_time(std::size_t bytes) const { return kBitsInByte * bytes / baud_; }
  bool has_waiting() const { return !waiting_.empty(); }
  double idle_at() const { return idle_at_; }

 private:
  static constexpr double kBitsInByte = 10;
  static constexpr std::size_t kLargestBurst = 2048;

  std::size_t in_adapter(double now) const;

  Transport& transport_;
  int baud_ = protocol::kStartBaud;
  std::vector<std::uint8_t> waiting_;
  double idle_at_ = 0;  // when the line has carried all that the port was given
  double paused_until_ = 0;

  std::size_t burst_ = kLargestBurst;
  std::size_t since_loss_ = 0;  // bytes delivered
  std::size_t since_change_ = 0;
  int suspicion_ = 0;  // losses in a row that came as an overflow's do
};

}  // namespace quadrant
