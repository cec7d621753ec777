#include "host/src/path/follower.hpp"

#include <algorithm>
#include <cmath>

#include "host/src/path/corridor.hpp"

namespace quadrant::path {
namespace {

constexpr double kFollowedShare = 0.995;  // of the tolerance; the rest is for rounding
constexpr double kChordBow = 0.075;       // likewise
constexpr double kMostChords = 1000;

}  // namespace

void Follower::go_to(double station) {
  segment_ = locate(track_, station, segment_);
  x_ = std::max(station - track_[segment_].station, 0.0);
}

bool Follower::follows(const Curve& motion, double duration) {
  const double whole_bow = bow_of(motion, duration);
  const double chords = std::sqrt(whole_bow / (kChordBow * track_[segment_].tolerance));
  if (!(chords < kMostChords)) return false;
  const int count = 1 + static_cast<int>(chords);
  const double bow = whole_bow / (count * count);
  const double step = duration / count;

  Vec from = motion.p;
  for (int i = 1; i <= count; ++i) {
    const Vec to = motion.value(step * i);
    for (;; ++segment_, x_ = 0) {
      const Segment& here = track_[segment_];
      const auto near_enough = [&](const Vec& miss, double x) {
        const double angle = here.turn * (x - x_);
        const double room = kFollowedShare * here.tolerance - bow - here.radius * angle * angle / 8;
        return room > 0 && squared(miss) <= room * room;
      };
      const Vec chord = to - from;
      const double ahead = dot(here.end - from, chord);
      Vec nearest = to;
      if (ahead < squared(chord)) nearest = from + (std::max(ahead, 0.0) / squared(chord)) * chord;
      if (segment_ + 1 < track_.size() && near_enough(nearest - here.end, here.length)) {
        from = nearest;
        continue;
      }
      const double x = here.project(to);
      if (!near_enough(to - here.point_at(x), x)) return false;
      x_ = x;
      break;
    }
    from = to;
  }
  return true;
}

}  // namespace quadrant::path
