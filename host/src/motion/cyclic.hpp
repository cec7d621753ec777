// Trims that repeat as the screw turns, and the table that the firmware is given for them.
#pragma once

#include <vector>

#include "quadrant/machine/machine.hpp"

namespace quadrant {

double cyclic_at(const std::vector<Harmonic>& harmonics, double motor);

// The most that they can change for a unit of travel.
double cyclic_slope(const std::vector<Harmonic>& harmonics);

// Those that the controller applies. A dual loop sees the screw's errors for itself.
const std::vector<Harmonic>& applied_cyclic(const Axis& motor);

// The offset on each side of the gap from `backlash` and the tables along the axis, without that.
ScrewPoint trim_at(const Compensation& compensation, double position);

// The shortest period that has room over this length, if `motors` have cyclic trims.
double shortest_cyclic_period(double length, int motors);

// The motor's screw table with its cyclic trim added, on an even grid. `key` names it in the
// InputError for a period that has no room.
std::vector<ScrewPoint> screw_with_cyclic(const Axis& motor, int motors, const std::string& key);

}  // namespace quadrant
