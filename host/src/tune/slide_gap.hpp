// The gap between a motor and its slide, from a pass each way.
#pragma once

#include <optional>

#include "host/src/tune/trace.hpp"

namespace quadrant {

// The straight line that fits the gap best, over the middle of the passes.
struct SlideGap {
  double position = 0;
  double gap = 0;  // there
  double slope = 0;
  double scatter = 0;  // of the gap about that line
  double length = 0;   // over which it was seen
  double share = 0;    // of the motor's travel, that the slide encoder counted

  double at(double where) const { return gap + slope * (where - position); }
};

// The passes are compared at the same angles of the screw, so that its other errors drop out.
std::optional<SlideGap> fit_slide_gap(const Trace& up, const Trace& down);

}  // namespace quadrant
