// The optional words of a row that let the time base keep a jerk limit. docs/protocol.md has their
// units, and docs/architecture.md the law that they are for.
#pragma once

#include "quadrant/protocol/messages.hpp"

namespace quadrant::protocol {

// The rate's slope is its change in a cycle, and its curvature the slope's.
inline constexpr int kSlopeBits = 36;
inline constexpr int kCouplingBits = 8;
inline constexpr int kQueueGainBits = 40;
inline constexpr int kJerkLoadBits = 16;
inline constexpr int kRateCeilingBits = 7;

// No row counts as taking more of a limit than this, so that a hold can always begin.
inline constexpr double kMostLoad = 0.999;

// A number from 0 to 15·2^27 in a byte, with three bits of fraction after its leading one.
inline constexpr uint8_t kLargestTinyFloat = 231;
constexpr uint32_t from_tiny_float(uint32_t code) {
  return code < 8 ? code : (8 + code % 8) << (code / 8 - 1);
}

// At rate r, an axis whose path has velocity v, acceleration a and jerk j has the jerk
// j·r³ + 3·a·r·slope + v·curvature. Each field is the worst over the axes.
struct JerkBudget {
  // RowWord::kJerkHere is about this row.
  struct alignas(4) Here {
    uint16_t load;      // the share of a jerk limit that j takes
    uint8_t coupling;   // tiny float: 3·a over the limit, in cycles
    uint8_t curvature;  // tiny float: that which would take the whole limit
  } here;

  // RowWord::kJerkAhead holds for it and for the rows that follow soon. All are tiny floats.
  uint8_t opening;  // the slope that may have built up by the row's end, at rate 1
  uint8_t gain;     // the slope that the jerk which they leave over allows, for all of it
  uint8_t arrival;  // twice the curvature that is sure to be left beside such a slope, likewise
  uint8_t slew;     // the slope that would take a whole acceleration limit

  // RowWord::kJerkReach
  uint8_t jerk_load;   // of the same rows, out of 255 for kMostLoad
  uint8_t load;        // the same for acceleration
  uint8_t ceiling;     // the highest rate to head for, less 1
  uint8_t queue_gain;  // tiny float: the rate for the clocks queued to the power 2/3
};
inline constexpr uint32_t kJerkBudgetWords =
    bit_of(RowWord::kJerkHere) | bit_of(RowWord::kJerkAhead) | bit_of(RowWord::kJerkReach);
static_assert(sizeof(JerkBudget) == 12);

}  // namespace quadrant::protocol
