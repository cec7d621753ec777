// How input shapers are loaded. The rules of messages.hpp hold here too.
#pragma once

#include "quadrant/protocol/messages.hpp"

namespace quadrant::protocol {

// Three impulses, each shared between the two cycles that it falls between.
inline constexpr int kShaperTaps = 6;
inline constexpr int kShaperWeightBits = 30;

// Configuration::shaper_words begin with one of these for each of the carriage's axes, and one for
// path time. The rest is their delay lines, each a word longer than its longest delay.
struct ShaperTaps {
  uint32_t count;                // 0 passes the motion on as it is
  uint32_t delays[kShaperTaps];  // in cycles, shortest first
  uint32_t weights[kShaperTaps];
};
inline constexpr int kShapers = kAxes + 1;
inline constexpr uint32_t kShaperTapWords = kShapers * sizeof(ShaperTaps) / 4;

}  // namespace quadrant::protocol
