// Sends one axis's motion as a few delayed copies, whose ringing cancels. It is one of the Extras.
#pragma once

#include "firmware/core/fixed_point.hpp"
#include "quadrant/protocol/shaper.hpp"

namespace quadrant::firmware {

// The delay line holds each cycle's move. The weights add up to exactly 1 and what rounding drops
// is carried over, so the output is always within a unit of the true sum, and ends on the input.
class InputShaper {
 public:
  // Takes its delay line from the start of `room`, and returns what follows that, or null if the
  // taps are unsound or the line would pass `end`.
  uint32_t* configure(const protocol::ShaperTaps& taps, uint32_t* room, const uint32_t* end);

  // Forgets what is in the line, and rests there.
  void start(Position position);

  // Returns the shaped position after one more cycle.
  Position step(Position position);

  bool draining() const { return cycles_to_drain_ != 0; }

 private:
  Position output_ = 0;
  uint32_t input_ = 0;    // wraps
  uint32_t residue_ = 0;  // kShaperWeightBits more of its fraction
  uint32_t cycles_to_drain_ = 0;
  uint32_t filled_ = 0;  // older words of the line stand for zeros, so it never has to be cleared
  uint32_t newest_ = 0;
  uint32_t length_ = 0;
  uint32_t* line_ = nullptr;
  const uint32_t* taps_ = nullptr;  // the delays, each kShaperTaps words before its weight
  const uint32_t* taps_end_ = nullptr;
};

}  // namespace quadrant::firmware
