// What input shaping does to a job that is not planned, such as a table.
#pragma once

#include "quadrant/motion/check.hpp"

namespace quadrant {

// The most by which each axis can be from where the rows have it, the shapers' mean delay apart.
// Part of that is along the path, where it does no harm. It is zero for an axis with no shaper.
Axes shaping_shift(const JobSummary& job, const Machine& machine);

}  // namespace quadrant
