// The programmed path, as lines and short arcs in the planner's space.
#pragma once

#include <cstdint>
#include <vector>

#include "host/src/motion/signals.hpp"
#include "host/src/path/space.hpp"
#include "host/src/path/vec.hpp"
#include "quadrant/machine/machine.hpp"

namespace quadrant::path {

// What limits the speed along a part of the path, beside each axis's own limits.
struct Pace {
  double rate = kUnlimited;  // of the station
  double feed = kUnlimited;  // along the linear axes
  double acceleration = kUnlimited;
  double deceleration = kUnlimited;

  bool operator==(const Pace&) const = default;
};

// A line, or an arc of at most a quarter turn. Distances along the path are called stations.
struct Segment {
  Vec start, end;
  Vec along;  // the slope; on an arc, only the part outside its plane
  double length = 0;
  double station = 0;  // of its start, since the last stop

  // An arc's angle and radius both change in proportion to the distance from its start.
  Vec first, second;  // unit vectors that span its plane; it turns from one to the other
  double turn = 0;    // radians per unit of distance; 0 is a line
  double radius = 0;
  double growth = 0;
  double cosine = 0;  // of the angle at its start
  double sine = 0;

  Pace pace;
  double entry_rate = kUnlimited;
  double tolerance = 0;
  Signals signals;
  bool marked = false;  // a row must end where it starts
  bool free = false;    // once entered, only the axes, the feed and the tolerance bind it

  bool is_arc() const { return turn != 0; }
  double end_station() const { return station + length; }

  // The position and three derivatives at a distance `x` from the start.
  Curve at(double x) const {
    return is_arc() ? on_arc(x) : Curve{start + x * along, along, {}, {}};
  }
  Curve on_arc(double x) const;
  Vec point_at(double x) const { return is_arc() ? on_arc(x).p : start + x * along; }

  // The distance from the start of the point nearest to `point`, which is close to the segment.
  double project(const Vec& point) const;

  // Widens a box to hold the segment.
  void enclose(Vec& low, Vec& high) const;

  // The same for a box in the carriage's coordinates, as the travel is.
  void enclose_carriage(const Space& space, Vec& low, Vec& high) const;

  bool turns_on(int axis) const { return first[axis] != 0 || second[axis] != 0; }
};

// The segments since the last stop that some stage still needs, in order.
using Track = std::vector<Segment>;

// The index of the segment that holds `station`, searched for from `hint`.
inline std::size_t locate(const Track& track, double station, std::size_t hint) {
  while (hint + 1 < track.size() && track[hint + 1].station <= station) ++hint;
  while (hint > 0 && track[hint].station > station) --hint;
  return hint;
}

}  // namespace quadrant::path
