// A short part of the plan, set up for the optimiser.
#pragma once

#include <span>
#include <vector>

#include "host/src/path/corridor.hpp"
#include "host/src/path/knot.hpp"

namespace quadrant::path {

struct Node {
  Knot knot;
  Foot foot;
  bool pinned = false;  // it stays within the tolerance of `foot`: a sharp corner, or a mark
  Corridor corridor;    // of the leg that ends here
  Vec way;  // 1 or -1 for each axis with backlash that may not turn round in that leg, or else 0
};

// The first and last nodes are fixed, so the rest of the plan is not disturbed.
struct Window {
  std::vector<Node> nodes;
  std::vector<int> axes;  // those that move
  double tolerance = 0;

  double corner_time = 0;  // how long the axes take to cross the tolerance from rest
};

// How long the slowest of `axes` takes to cross the tolerance from rest.
double corner_time(const Space& space, std::span<const int> axes, double tolerance);

// Fills in the nodes: as few as describe the motion of `knots`, and one for each sharp corner.
// `segment` is near the first knot's.
void place_nodes(std::span<const Knot> knots, const Track& track, std::size_t segment,
                 const Space& space, Window& window);

// The knot at `time` into the leg between two others. Its duration is that time.
Knot knot_within(const Knot& from, const Knot& to, double time, const Space& space);

}  // namespace quadrant::path
