// The machine as the planner sees it: one space in which the tolerance is a ball.
#pragma once

#include <numbers>

#include "host/src/path/vec.hpp"
#include "quadrant/machine/machine.hpp"

namespace quadrant::path {

// Seconds. Shorter rows would flood the link, and their rounding would read as jerk.
inline constexpr double kShortestRow = 1e-4;

// Cubics cannot follow an arc exactly, so even a tolerance of zero allows this much, in mm.
inline constexpr double kExactTolerance = 1e-4;

// A rotary axis is scaled into lengths. A degree counts as about a millimetre, except on a knife,
// which is scaled so that the tolerance is the angle that it may be off by.
//
// Each coordinate belongs to one motor, so that its limits are a box. On a CoreXY machine the first
// two are (x + y) / √2 and (x − y) / √2. That is a reflection, which keeps lengths and angles, so
// the tolerance and the feed are still the carriage's. Only the travel is no longer a box.
struct Space {
  explicit Space(const Machine& machine);

  Vec scaled(const Axes& position) const { return reflected(scale * Vec{position}); }
  Axes unscaled(const Vec& point) const { return (inverse_scale * reflected(point)).at; }

  // From the motors' coordinates to the carriage's, or back: it is its own inverse.
  Vec reflected(const Vec& v) const {
    if (!corexy) return v;
    return {{(v[0] + v[1]) * kPerRootTwo, (v[0] - v[1]) * kPerRootTwo, v[2], v[3]}};
  }
  Curve reflected(const Curve& curve) const {
    return {reflected(curve.p), reflected(curve.d1), reflected(curve.d2), reflected(curve.d3)};
  }

  // How far a point is outside the travel, on the worst axis. It is negative inside.
  double beyond_travel(const Vec& point) const {
    const Vec carriage = reflected(point);
    return largest(max(low - carriage, carriage - high));
  }

  // Trio's direction, in degrees: 0 along +y, and 90 along +x.
  double heading(const Vec& direction) const {
    const Vec carriage = reflected(direction);
    return (180 / std::numbers::pi) * std::atan2(carriage[0], carriage[1]);
  }

  // The degrees between the knife at `point` and a motion in that direction.
  double knife_slant(const Vec& point, const Vec& direction) const {
    return std::abs(std::remainder(
        heading(direction) + knife_offset - point[knife] * inverse_scale[knife], 360));
  }

  static constexpr double kPerRootTwo = std::numbers::sqrt2 / 2;

  Vec scale, inverse_scale;
  Vec linear;                        // 1 for the axes along which a feed is measured, otherwise 0
  Vec secondary;                     // 1 for U, V and W, which take the feed if those stand still
  Vec velocity, acceleration, jerk;  // a jerk with no limit is infinite
  Vec low, high;                     // of the travel, in the carriage's coordinates
  Vec hysteresis;                    // a smaller turn is no reversal
  AxisMask slack = 0;                // the motors with lost motion to take up
  int knife = -1;                    // its axis
  double knife_offset = 0;           // degrees
  bool corexy = false;
  bool smooth = false;  // some axis has a jerk limit
  double millimetre = 1;
};

}  // namespace quadrant::path
