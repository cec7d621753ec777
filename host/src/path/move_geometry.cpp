#include "host/src/path/move_geometry.hpp"

#include <algorithm>
#include <cmath>

namespace quadrant::path {

Segment shape_of(const Move& move, const Axes& start, const Space& space) {
  Segment shape;
  shape.start = space.scaled(start);
  shape.end = space.scaled(move.end);
  Vec travel = shape.end - shape.start;
  shape.length = norm(travel);

  if (move.kind == Move::Kind::kArc) {
    const Arc& arc = move.arc;
    const double u = start[arc.first] - arc.centre_first;
    const double w = start[arc.second] - arc.centre_second;
    const double radius = std::hypot(u, w);
    const double end_radius = std::hypot(move.end[arc.first] - arc.centre_first,
                                         move.end[arc.second] - arc.centre_second);
    const double around = arc.sweep * (radius + end_radius) / 2;
    if (radius > kShortestMove && std::abs(around) > kShortestMove) {
      travel = space.scale * Vec{move.end} - space.scale * Vec{start};
      travel[arc.first] = travel[arc.second] = 0;
      travel = space.reflected(travel);
      const double outward = end_radius - radius;
      shape.length = std::sqrt(squared(travel) + around * around + outward * outward);
      shape.first[arc.first] = shape.second[arc.second] = 1;
      shape.first = space.reflected(shape.first);
      shape.second = space.reflected(shape.second);
      shape.radius = radius;
      shape.growth = outward / shape.length;
      shape.cosine = u / radius;
      shape.sine = w / radius;

      // The end point has the last word on the angle, so that the path has no gap.
      const double end_angle = std::atan2(move.end[arc.second] - arc.centre_second,
                                          move.end[arc.first] - arc.centre_first);
      const double miss = std::remainder(end_angle - std::atan2(w, u) - arc.sweep, 2 * M_PI);
      shape.turn = (arc.sweep + (end_radius > kShortestMove ? miss : 0)) / shape.length;
    }
  }
  if (shape.length > 0) shape.along = travel / shape.length;
  return shape;
}

double linear_share(const Segment& shape, const Space& space) {
  if (!shape.is_arc()) return norm(space.linear * shape.along);
  return std::sqrt(1 - squared(shape.along - space.linear * shape.along));
}

double feed_share(const Segment& shape, const Space& space) {
  double share = linear_share(shape, space);
  if (share == 0) share = norm(space.secondary * shape.along);
  return share > 0 ? share : norm(space.inverse_scale * shape.along);
}

double top_rate(const Vec& direction, const Space& space) {
  double slowness = 0;
  for (int i = 0; i < kAxes; ++i) {
    slowness = std::max(slowness, std::abs(direction[i]) / space.velocity[i]);
  }
  return 1 / slowness;
}

Move part_of(const Move& move, const Segment& shape, const Space& space, double from, double to) {
  Move part = move;
  part.arc.sweep *= to - from;
  part.duration *= to - from;
  if (from > 0) {
    part.start_speed = Move::kNoLimit;
    part.message.clear();
  }
  if (to < 1) {
    part.end = space.unscaled(shape.at(to * shape.length).p);
    part.end_speed = Move::kNoLimit;
    part.stop_after = false;
  }
  return part;
}

double without_reversal(double point, double before, double home, double after) {
  const auto [low, high] = std::minmax({(before + home) / 2, (after + home) / 2});
  if (low > home) return std::min(point, low);
  if (high < home) return std::max(point, high);
  return std::clamp(point, low, high);
}

double angle_between(const Vec& a, const Vec& b) {
  const Vec u = norm(b) * a;
  const Vec w = norm(a) * b;
  return 2 * std::atan2(norm(u - w), norm(u + w));
}

}  // namespace quadrant::path
