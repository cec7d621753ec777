#include "host/src/path/corridor.hpp"

#include <algorithm>
#include <cmath>

namespace quadrant::path {
namespace {

double squared_distance_to_chord(const Vec& point, const Vec& a, const Vec& b) {
  const Vec chord = b - a;
  const double u = std::clamp(dot(point - a, chord) / (squared(chord) + 1e-300), 0.0, 1.0);
  return squared(point - a - u * chord);
}

}  // namespace

double bow_of(const Curve& cubic, double duration) {
  const Vec chord = cubic.value(duration) - cubic.p;
  Vec first = cubic.d2;
  Vec last = cubic.second_derivative(duration);
  if (dot(cubic.d1, chord) > 0 && dot(cubic.slope(duration), chord) > 0 &&
      dot(cubic.d1 + (duration / 2) * first, chord) > 0) {
    // Against a chord of the cubic, which leans by up to `lean`, some of it does count.
    const Vec along = chord / norm(chord);
    const auto slant = [&](const Vec& v) {
      return squared(v) / (dot(v, along) * dot(v, along)) - 1;
    };
    const double lean = std::sqrt(std::max({0.0, slant(cubic.d1), slant(cubic.slope(duration)),
                                            slant(cubic.d1 + (duration / 2) * first)}));
    const double share = 1 - std::min(lean, 1.0);
    first = first - (share * dot(first, along)) * along;
    last = last - (share * dot(last, along)) * along;
  }
  return std::sqrt(std::max(squared(first), squared(last))) * duration * duration / 8;
}

Foot Corridor::foot_of(const Vec& point, std::size_t hint) const {
  std::size_t index = std::clamp(hint, first, last);
  double x = (*track)[index].project(point);
  if (x == 0) {
    while (x == 0 && index > first) x = (*track)[--index].project(point);
  } else {
    while (x == (*track)[index].length && index < last) x = (*track)[++index].project(point);
  }
  const Segment& segment = (*track)[index];
  const double station = segment.station + x;
  if (x == 0 || x == segment.length)
    return {x == 0 ? segment.start : segment.end, {}, index, station};
  if (!segment.is_arc()) return {segment.start + x * segment.along, segment.along, index, station};
  const Curve here = segment.on_arc(x);
  return {here.p, here.d1, index, station};
}

// Matches chords of the leg with the path, point by point and junction by junction. Between two
// matches both are straight to within `precision`, so their distance is greatest at an end.
double Corridor::distance(const Leg& leg, const Foot& start, const Foot& end,
                          double precision) const {
  Vec point = leg.cubics[0].p;
  Foot foot = start;
  double worst = squared(point - foot.point);
  double arc_bow = 0;
  for (int i = 0; i < leg.count; ++i) {
    const Curve& cubic = leg.cubics[i];
    const double duration = leg.durations[i];
    const double chords = std::min(std::sqrt(2 * bow_of(cubic, duration) / precision), 1000.0);
    const int count = 2 + static_cast<int>(chords);
    for (int k = 1; k <= count; ++k) {
      const Vec next = cubic.value(duration * k / count);
      const Foot next_foot = i + 1 == leg.count && k == count ? end : foot_of(next, foot.segment);
      worst = std::max(worst, squared(next - next_foot.point));
      const auto [low, high] = std::minmax(foot.segment, next_foot.segment);
      const auto [from, to] = std::minmax(foot.station, next_foot.station);
      for (std::size_t s = low; s <= high; ++s) {
        const Segment& segment = (*track)[s];
        if (s > low) worst = std::max(worst, squared_distance_to_chord(segment.start, point, next));
        if (!segment.is_arc()) continue;
        const double angle =
            segment.turn * (std::min(to, segment.end_station()) - std::max(from, segment.station));
        arc_bow = std::max(arc_bow, segment.radius * angle * angle / 8);
      }
      point = next;
      foot = next_foot;
    }
  }
  return std::sqrt(worst) + precision / 2 + arc_bow;
}

double added_slant(const Leg& leg, double duration, const Track& track, const Foot& start,
                   const Foot& end, const Space& space) {
  constexpr int kLooks = 10;
  constexpr double kSeenShare = 0.75;  // of the peak at a corner, which the looks may miss
  constexpr std::size_t kNear = 2;     // the knife turns in a segment each side of a corner
  double programmed = 0;
  for (std::size_t i = start.segment - std::min(start.segment, kNear);
       i <= end.segment + kNear && i < track.size(); ++i) {
    for (const double x : {0.0, track[i].length}) {
      const Curve here = track[i].at(x);
      const bool crosses = std::hypot(here.d1[0], here.d1[1]) > 1e-6;
      programmed = std::max(programmed, crosses ? space.knife_slant(here.p, here.d1) : 180);
    }
  }
  double most = 0;
  for (int k = 0; k < kLooks; ++k) {
    const Curve here = leg.from(duration * (k + 0.5) / kLooks);
    most = std::max(most, space.knife_slant(here.p, here.d1));
  }
  return most - kSeenShare * programmed;
}

}  // namespace quadrant::path
