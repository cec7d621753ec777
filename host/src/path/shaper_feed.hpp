// Keeps the path within its tolerance after the controller's input shapers. See docs/shaping.md.
#pragma once

#include <memory>

#include "quadrant/machine/machine.hpp"
#include "quadrant/path/move.hpp"

namespace quadrant::path {

// The same path, with the planner's share of the tolerance, and with lower feeds, stops and dwells
// wherever the shapers would use more than theirs. With no shaper it returns `moves`.
std::unique_ptr<MoveSource> pace_for_shapers(std::unique_ptr<MoveSource> moves,
                                             const Machine& machine, const Axes& start);

}  // namespace quadrant::path
