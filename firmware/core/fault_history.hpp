// Samples of the time before a fault.
#pragma once

#include "firmware/core/motors.hpp"
#include "quadrant/protocol/moves.hpp"

namespace quadrant::firmware {

// The sample of a fault is the last, until clear().
class FaultHistory {
 public:
  FaultHistory(Bus& bus, const Motors& motors) : bus_(bus), motors_(motors) {}

  // Each cycle. In a `busy` one, a sample that is due waits for the next.
  void step(uint32_t cycle, bool faulted, bool busy) {
    const bool due = ++cycles_since_ >= protocol::kHistoryCycles + (busy ? 1 : 0);
    if (faulted ? !ends_in_fault_ : due) record(cycle, faulted);
  }

  void clear();

  // Age 0 is the fault's. Returns false if there is no fault, or no sample of that age.
  bool recall(uint32_t age, bool high_bank, protocol::FaultSample& sample) const;

 private:
  struct Record {
    uint16_t cycle;
    uint16_t switches[2];
    uint32_t nominal[kAxes];
    int32_t error_and_drive[kChannels];
  };

  void record(uint32_t cycle, bool faulted);

  Bus& bus_;
  const Motors& motors_;
  uint32_t cycles_since_ = 0;
  uint32_t count_ = 0;
  bool ends_in_fault_ = false;
  Record records_[protocol::kHistoryLength];
};

}  // namespace quadrant::firmware
