// Moves a window's knots, in space and in time, to make it as short as the limits allow.
#pragma once

#include <functional>

#include "host/src/path/space.hpp"
#include "host/src/path/window.hpp"

namespace quadrant::path {

struct Outcome {
  bool sound = false;       // the nodes have passed the exact checks of limits and tolerance
  std::size_t hardest = 0;  // if not, the leg that was farthest from passing
  double work = 0;          // counted, in units that take about a microsecond
};

// It gives up as soon as the plan is `wanted`.
Outcome optimise(Window& window, const Space& space, const std::function<bool()>& wanted);

}  // namespace quadrant::path
