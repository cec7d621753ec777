// Guesses the speed along the programmed path, from how it turns and with no regard to jerk.
#pragma once

#include <vector>

#include "host/src/path/segment.hpp"

namespace quadrant::path {

// A junction that matters, and the path from there to the next one.
struct Place {
  double station = 0;
  double speed = 0;
  double width = kUnlimited;  // of the widest blend that the turns around it allow
  double curvature_jump = 0;
  double unit = 0;      // seconds: how long the axes take to cross the tolerance here
  bool corner = false;  // it should have a knot of its own

  double top_speed = kUnlimited;
  double acceleration = kUnlimited;
  double arc_step = kUnlimited;  // the longest span, as a length
};

class SpeedGuess {
 public:
  explicit SpeedGuess(const Space& space) : space_(space) {}

  // From `speed` at `station` to rest at the end of the track. A blend may be `blend_depth`
  // tolerances deep. The places are valid until the next call.
  const std::vector<Place>& guess(const Track& track, double station, double speed,
                                  double blend_depth);

 private:
  struct Blend {
    double width;
    Vec across;  // the direction of the turn
  };

  // A part of the path beside a lower feed, which keeps to that feed.
  struct Hold {
    double from, to;
    double speed;
    double span;  // the longest, as a length
  };

  void find_kinks(const Track& track);
  Blend widest_blend(const Track& track, std::size_t junction, double limit, double depth) const;
  void set_tolerance(double tolerance);
  double unit_along(const Vec& direction) const;
  double acceleration_along(const Vec& direction) const;
  void limit_by(const Segment& segment, Place& place) const;
  void find_places(const Track& track, double station, double speed, double blend_depth);
  void note_feed_step(const Segment& before, const Segment& after, const Place& place);
  void apply_holds();
  void reach_speeds();

  Space space_;
  double tolerance_ = 0;
  Vec units_;  // each axis's, at that tolerance
  Vec per_velocity_, per_acceleration_;
  std::vector<Vec> kinks_;  // the change of direction at each segment's start
  std::vector<Place> places_;
  std::vector<Hold> holds_;
};

}  // namespace quadrant::path
