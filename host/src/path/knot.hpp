// The planned motion as knots, the cubics between two knots, and the limits that they must obey.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include "host/src/path/space.hpp"
#include "host/src/path/vec.hpp"

namespace quadrant::path {

// Durations are whole multiples of 2⁻³⁶ s, so that a table's absolute times add up exactly for
// 36 hours, and the cubics read back from it are the ones that were planned.
inline double whole_time(double seconds) {
  constexpr double kRounder = 0x1.8p16;
  if (seconds > 0x1p15) return std::round(seconds * 0x1p36) * 0x1p-36;
  return (seconds + kRounder) - kRounder;
}

// What is left of each limit when room is made for rounding.
inline constexpr double kVelocityShare = 1 - 2e-8;
inline constexpr double kAccelerationShare = 1 - 2e-5;
inline constexpr double kJerkShare = 1 - 4e-4;

struct Knot {
  Vec position, velocity;
  Vec acceleration;          // counts only if the machine has a jerk limit
  double duration = 0;       // since the knot before
  double feed = kUnlimited;  // the limit since then
  double station = 0;
  bool marked = false;  // a feed or an output changes here
};

// The motion from one knot to the next, as functions of time.
struct Leg {
  std::array<Curve, 3> cubics;
  std::array<double, 3> durations{};
  int count = 1;

  Vec position(double time) const {
    int i = 0;
    for (; i + 1 < count && time > durations[i]; ++i) time -= durations[i];
    return cubics[i].value(time);
  }

  Curve from(double time) const {
    int i = 0;
    for (; i + 1 < count && time > durations[i]; ++i) time -= durations[i];
    return cubics[i].from(time);
  }
};

// Meets both knots' position and velocity.
Leg one_cubic(const Knot& from, const Knot& to);

// Three equal times of constant jerk, which meet their acceleration too.
Leg three_cubics(const Knot& from, const Knot& to);

// One cubic. Where acceleration must be continuous and one cannot meet both ends', three.
Leg leg_between(const Knot& from, const Knot& to, const Space& space);

// How often an axis with backlash sets off in a new direction, for far enough to need a take-up.
int count_reversals(std::span<const Knot> knots, int axis, const Space& space);

// Whether every axis's velocity, acceleration, jerk and travel, and the feed, are obeyed.
bool obeys_limits(const Leg& leg, double feed, const Space& space, bool check_travel);

}  // namespace quadrant::path
