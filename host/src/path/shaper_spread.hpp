// How the shapers spread each axis's motion in time, and how far that moves a path.
#pragma once

#include <array>
#include <vector>

#include "host/src/path/vec.hpp"
#include "quadrant/machine/shaper.hpp"

namespace quadrant::path {

// The farthest that the machine can get from a stop in a given time, or have come to it from.
struct Getaway {
  double rate = 0;
  double acceleration = 0;
  double jerk = 0;  // infinite if it has no limit

  double distance(double time) const;
};

// A shaped position is a weighted mean of the path's positions, some ahead of the mean delay and
// some behind. Vectors are in the carriage's coordinates, scaled as in Space.
class ShaperSpread {
 public:
  enum Side { kBehind, kAhead };

  explicit ShaperSpread(const Machine& machine);

  double extent(Side side) const { return extent_[side]; }  // seconds
  double duration() const { return extent_[kBehind] + extent_[kAhead]; }

  // An axis is moved by this much for each unit of its acceleration, if that is steady, and never
  // by more for each unit of its peak.
  double half_variance(int axis) const { return half_variance_[axis]; }

  // The same for each unit of a sudden change in its velocity.
  double lead(int axis) const { return lead_[axis]; }

  // How far the shaped position is pulled aside by a change of direction `turn`, which lies at
  // `distance` on one side of it, if the speed is at most `rate`.
  double pull(const Vec& turn, Side side, double distance, double rate) const;

  // How far the shaped position leaves a line, for each unit of acceleration along it. With
  // `plane`, the line may turn in those two axes, whose parts of `direction` are then their most.
  double skew(const Vec& direction, AxisMask plane = 0) const;

  // How many different shapers these axes have. None counts as one.
  int kinds_among(AxisMask axes) const;

  // The path stops at a corner for `dwell`. At some moment the shaped position is as far from
  // finishing the way in as it has gone along the way out. This is that distance.
  double overlap(const Vec& in, const Getaway& braking, const Vec& out, const Getaway& leaving,
                 double dwell) const;

 private:
  double mean_distance(const Vec& direction, const Getaway& ramp, Side side, double time) const;

  std::array<std::vector<Impulse>, kAxes> axes_;  // with times ahead of the mean delay
  std::array<double, 2> extent_{};
  Axes half_variance_{};
  Axes lead_{};
  std::array<Axes, kAxes> mismatch_{};  // as half_variance_, but of one axis from another
};

}  // namespace quadrant::path
