// Finds where a stretch is slower than its feed, and has the optimiser shorten it there.
#pragma once

#include <functional>

#include "host/src/path/stretch.hpp"

namespace quadrant::path {

// False of a rest or a lone line, which have nothing to gain.
bool can_refine(const Stretch& stretch);

// A window of knots is replaced only by one that is shorter and has passed every check. The first
// and last knots stay as they are. Each second of the stretch earns some work, times `effort`. It
// is counted and not timed, so the result is the same however busy the computer is. Once the
// stretch is `wanted`, this returns within milliseconds.
void refine(Stretch& stretch, const Space& space, double effort,
            const std::function<bool()>& wanted);

}  // namespace quadrant::path
