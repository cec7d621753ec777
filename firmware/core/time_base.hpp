// How fast path time runs. Holds, stops, feed override and starvation all act here, which is why
// none of them can leave the path.
#pragma once

#include "firmware/core/fixed_point.hpp"

namespace quadrant::firmware {

// At rate r an axis accelerates by a·r² + v·dr/dt, where v and a are the path's own. Each row says
// how much of the limits a takes (its load) and what dr/dt would take them all (its slew).
class TimeBase {
 public:
  // Both have 24 bits of fraction.
  struct Bounds {
    uint32_t ceiling;  // on the rate squared, from the limits along the path ahead
    uint32_t credit;   // the rate squared that the queued rows leave room to brake from
  };
  static constexpr int kBoundBits = 24;
  static constexpr uint32_t kNoBound = 8U << kBoundBits;

  void reset(uint32_t braking_reserve) {
    braking_reserve_ = braking_reserve;
    starved_ = false;
  }

  // The rate squared that braking can shed along this row, with kRateSquaredBits of fraction.
  uint32_t credit(const protocol::Row& row, uint32_t cycles_per_clock) const;

  // Returns `rate` moved towards `target` for one cycle. Where the path itself is at rest, the rate
  // can jump.
  uint32_t step(uint32_t rate, uint32_t target, const protocol::Row& row, Bounds bounds,
                bool path_at_rest);

  bool starved() const { return starved_; }

 private:
  // The change of rate in a cycle that the reserve allows whatever the load.
  uint32_t sure_braking(const protocol::Row& row) const;

  uint32_t braking_reserve_ = 0;
  bool starved_ = false;
};

}  // namespace quadrant::firmware
