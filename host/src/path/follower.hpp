// Proves that a motion and the programmed path are within the tolerance of each other.
#pragma once

#include "host/src/path/segment.hpp"

namespace quadrant::path {

// It walks along both, a chord of the motion at a time, and passes a junction only where the motion
// comes within the tolerance of it. Between two matches both are straight, but for a bow that is
// allowed for, so they are farthest apart at a match. Unlike a Corridor, it can pass any corner.
class Follower {
 public:
  explicit Follower(const Track& track) : track_(track) {}

  // The next motion starts within the tolerance of the path's point at `station`.
  void go_to(double station);

  bool follows(const Curve& motion, double duration);

  double station() const { return track_[segment_].station + x_; }
  std::size_t segment() const { return segment_; }

 private:
  const Track& track_;
  std::size_t segment_ = 0;
  double x_ = 0;  // along it
};

}  // namespace quadrant::path
