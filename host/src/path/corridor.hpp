// Measures a free trajectory against the programmed path.
#pragma once

#include "host/src/path/knot.hpp"
#include "host/src/path/segment.hpp"

namespace quadrant::path {

// How far a cubic bows. Speeding up along a line does not count, unless the cubic turns back.
double bow_of(const Curve& cubic, double duration);

// A point of the programmed path.
struct Foot {
  Vec point;
  Vec direction;  // zero at a junction
  std::size_t segment = 0;
  double station = 0;
};

// The segments that a leg may be measured against. It holds no sharp corner, so the nearest point
// can be found by sliding along it.
struct Corridor {
  const Track* track = nullptr;
  std::size_t first = 0;
  std::size_t last = 0;

  Foot foot_of(const Vec& point, std::size_t hint) const;

  // A bound on the distance, both ways, between a leg and the path from `start` to `end`.
  // `precision` is how much it may overstate that.
  double distance(const Leg& leg, const Foot& start, const Foot& end, double precision) const;
};

// By how many degrees a leg drags the knife sideways, beyond what the program does at the corners
// near it. It runs from `start` to `end` in `duration`.
double added_slant(const Leg& leg, double duration, const Track& track, const Foot& start,
                   const Foot& end, const Space& space);

}  // namespace quadrant::path
