// Turns measured errors into compensation: of an axis along itself, and along another.
#pragma once

#include "quadrant/calibrate/positioning.hpp"

namespace quadrant {

// Fewer than this is taken for noise.
inline constexpr double kLeastStandardErrors = 3;

// The whole offset that each side of the gap needs.
struct Trims {
  std::vector<ScrewPoint> table;
  double noise = 0;  // what is no larger than this is left out
  std::vector<Harmonic> cyclic;
};

// From readings that were taken with the axis's compensation. They leave its cyclic trim as it is.
Trims trims_from(const Axis& axis, const std::vector<Reading>& readings);

Compensation compensation_from(const Axis& axis, const Trims& wanted);

// About the same middle.
void set_gap(ScrewPoint& point, double gap);

// To a tenth of a count or finer, so that the file stays readable.
double rounded(const Axis& axis, double length);

// `strays` are readings of `axis`, which stood still, at the targets of `source`, taken without a
// cross table. Returns whether they were large enough to need one.
bool correct_straightness(Axis& axis, int source, const std::vector<Reading>& strays);

// Adds to the cross table what cancels `squareness` from `from` to `to` along `source`.
void correct_squareness(Axis& axis, int source, double squareness, double from, double to);

void remove_cross_table(Axis& axis, int source);

// Empty if there is none.
std::vector<TablePoint> cross_table(const Axis& axis, int source);

}  // namespace quadrant
