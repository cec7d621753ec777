// The first stage's plan under a jerk limit: a cubic B-spline in time.
#pragma once

#include <vector>

#include "host/src/path/lanes.hpp"
#include "host/src/path/vec.hpp"

namespace quadrant::path {

// The motion from one knot of the spline to the next, and the control point of the first. Span k
// is shaped by the points k - 1 to k + 2, and by the durations k - 2 to k + 2.
struct DraftSpan {
  Vec point;
  Vec home;            // the point of the path that it stands for
  double station = 0;  // of `home`; these never go back
  double duration = 0;
  double reached = 0;    // the station at which the motion was found to start this span
  float unit = 0;        // seconds: how long the axes take to cross the tolerance here
  float share = 1;       // of the usual room beside the path; less where the spline has strayed
  bool checked = false;  // against the tolerance, since it last changed
};

// Some spans at each end are not run. They only shape those that are.
using Draft = std::vector<DraftSpan>;
inline constexpr std::size_t kSpansBefore = 4;
inline constexpr std::size_t kSpansAfter = 5;

// Spans from `first` up to, but not including, `end`.
struct SpanRange {
  std::size_t first = 0;
  std::size_t end = 0;
};

// After a change to the points or the durations of `range`.
inline void uncheck(Draft& draft, SpanRange range) {
  for (std::size_t k = range.first - 2; k < range.end + 2; ++k) draft[k].checked = false;
}

// Span `s` as the value and three derivatives of a spline whose control points differ by `steps`
// and whose second is `second`.
template <class Cubic, class Number, class Point>
Cubic span_cubic(const DraftSpan* s, const Point& second, const Point (&steps)[3]) {
  const auto h = [&](int i) { return static_cast<Number>(s[i].duration); };
  const Point slope0 = (3 / (h(-2) + h(-1) + h(0))) * steps[0];
  const Point slope1 = (3 / (h(-1) + h(0) + h(1))) * steps[1];
  const Point slope2 = (3 / (h(0) + h(1) + h(2))) * steps[2];
  const Point first_d2 = (2 / (h(-1) + h(0))) * (slope1 - slope0);
  const Point last_d2 = (2 / (h(0) + h(1))) * (slope2 - slope1);
  const Point slope = slope0 + (h(-1) / 2) * first_d2;
  return {second - ((h(0) - h(-1)) / 3) * slope + (h(-1) * h(0) / 6) * first_d2, slope, first_d2,
          (1 / h(0)) * (last_d2 - first_d2)};
}

inline Curve motion_of(const DraftSpan* s) {
  return span_cubic<Curve, double>(
      s, s->point, {s[0].point - s[-1].point, s[1].point - s[0].point, s[2].point - s[1].point});
}

// The station at the start of span `s`.
inline double station_of(const DraftSpan* s) {
  struct Scalar {
    double p, d1, d2, d3;
  };
  return span_cubic<Scalar, double>(
             s, s->station, {s[0].station - s[-1].station, s[1].station - s[0].station, 0.0})
      .p;
}

}  // namespace quadrant::path
