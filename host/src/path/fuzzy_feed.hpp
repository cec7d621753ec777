// Self-paced fuzzy feed: sets the feed from the curvature here and a preview distance ahead.
#pragma once

#include <memory>

#include "quadrant/machine/machine.hpp"
#include "quadrant/path/move.hpp"

namespace quadrant::path {

inline bool is_fuzzy(FeedPolicy policy) {
  return policy == FeedPolicy::kFuzzyReduced || policy == FeedPolicy::kFuzzyFull;
}

// The same path, cut wherever the controller changes the feed. Rapids keep their speed.
std::unique_ptr<MoveSource> pace_by_fuzzy_rules(std::unique_ptr<MoveSource> moves,
                                                const Machine& machine, const Axes& start);

}  // namespace quadrant::path
