#include "host/src/path/arc_bounds.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace quadrant::path {

ArcBounds arc_bounds(const Move& move, const Axes& start) {
  ArcBounds box{};
  for (int i = 0; i < kAxes; ++i) {
    box.low[i] = std::min(start[i], move.end[i]);
    box.high[i] = std::max(start[i], move.end[i]);
  }
  const Arc& arc = move.arc;
  const auto hold = [&](int axis, double from_centre) {
    const double position =
        from_centre + (axis == arc.first ? arc.centre_first : arc.centre_second);
    box.low[axis] = std::min(box.low[axis], position);
    box.high[axis] = std::max(box.high[axis], position);
  };
  const double u0 = start[arc.first] - arc.centre_first;
  const double w0 = start[arc.second] - arc.centre_second;
  const double u1 = move.end[arc.first] - arc.centre_first;
  const double w1 = move.end[arc.second] - arc.centre_second;
  const double r0 = std::sqrt(u0 * u0 + w0 * w0);
  const double r1 = std::sqrt(u1 * u1 + w1 * w1);
  if (r0 > 0 && r1 > 0) {
    hold(arc.first, u0 * r1 / r0);
    hold(arc.second, w0 * r1 / r0);
    hold(arc.first, u1 * r0 / r1);
    hold(arc.second, w1 * r0 / r1);
  }

  constexpr double kQuarter = std::numbers::pi / 2;
  const double from = std::atan2(w0, u0);
  for (int quarter = 0; quarter < 4; ++quarter) {
    const double ahead = (arc.sweep > 0 ? 1 : -1) * (quarter * kQuarter - from);
    if (std::fmod(ahead + 8 * kQuarter, 4 * kQuarter) >= std::abs(arc.sweep)) continue;
    hold(quarter % 2 == 0 ? arc.first : arc.second, (quarter < 2 ? 1 : -1) * std::max(r0, r1));
  }
  return box;
}

}  // namespace quadrant::path
