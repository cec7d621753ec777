// Screw, backlash and cross-axis tables: offsets that depend on where the axes are.
#pragma once

#include "firmware/core/fixed_point.hpp"

namespace quadrant::firmware {

// Trims and their slopes are continuous everywhere.
class TrimTables {
 public:
  struct Trim {
    Position forward;
    Position reverse;
  };

  // Where the axes are, on their rulers. Finding that once serves every table.
  struct Places {
    int32_t along[kAxes];
  };

  // Keeps the pointer. Returns false, and then has no tables, if the words are not whole tables.
  // `followed` has the axis of each channel's motor.
  bool load(const uint32_t* words, uint32_t count, const uint32_t (&followed)[kChannels]);
  void clear() {
    for (uint8_t& bound : bounds_) bound = 0;
  }

  Places locate(const Position (&nominal)[kAxes]) const;
  Position cross_trim(uint32_t axis, const Places& places) const;        // the other axes' share
  Trim own_trim(uint32_t channel, int32_t along, Position cross) const;  // with that added
  Trim at(uint32_t channel, uint32_t axis, const Places& places) const {
    return own_trim(channel, places.along[axis], cross_trim(axis, places));
  }

  bool has_cross_table(int axis) const { return bounds_[2 * axis + 1] != bounds_[2 * axis + 2]; }

 private:
  struct Ruler {
    Position origin;
    uint32_t shift;
  };

  struct Table {
    const uint32_t* pairs;
    int32_t start;
    int32_t span;
    uint32_t per_cell;
    int32_t gain;
    uint16_t zoom;
    uint16_t source;

    // In cells, with TrimTable::kPlaceBits of fraction.
    uint32_t place(int32_t along) const {
      return scale(static_cast<uint32_t>(max(min(along - start, span), 0)) << zoom, per_cell);
    }
  };

  static constexpr uint32_t kMostTables = 2 * kChannels + kAxes * (kAxes - 1);

  // A motor's own tables end at bound 2·channel + 1, and its cross tables at the next.
  uint8_t bounds_[2 * kChannels + 1]{};
  Ruler rulers_[kAxes]{};
  Table tables_[kMostTables];
};

}  // namespace quadrant::firmware
