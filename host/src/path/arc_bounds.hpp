// The box that holds an arc, in the machine's coordinates.
#pragma once

#include "quadrant/path/move.hpp"

namespace quadrant::path {

struct ArcBounds {
  Axes low;
  Axes high;
};

// If the two ends differ in radius, the box may be too large by that difference.
ArcBounds arc_bounds(const Move& move, const Axes& start);

}  // namespace quadrant::path
