// What input shaping does to a job that is not planned, such as a table, or one that runs faster
// than it was planned.
#pragma once

#include "quadrant/motion/check.hpp"

namespace quadrant {

// The most by which each axis can be from where the rows have it, the shapers' mean delay apart.
// Part of that is along the path, where it does no harm. It is zero for an axis with no shaper.
Axes shaping_shift(const JobSummary& job, const Machine& machine);

// For each motor, the share of the shapers' part of path.tolerance that a unit of its acceleration
// can use up. All are zero if the axes cannot accelerate hard enough to use it all.
Axes shaping_loads(const Machine& machine);

}  // namespace quadrant
