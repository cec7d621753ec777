#include "host/src/path/smoother.hpp"

#include <algorithm>
#include <cmath>

#include "host/src/path/move_geometry.hpp"

namespace quadrant::path {
namespace {

constexpr std::size_t kSeamKnots = 6;  // kept from one call to the next, so the seam is unseen
constexpr double kSameStation = 1e-9;

// With more to come, one in this many segments is held back, since its blends may yet change.
constexpr std::size_t kHeldBack = 8;

// Between its Hermite cubic and an arc lies at most radius·angle⁴ over this. It is 384 for each
// axis, and the two together are √2 times as far.
constexpr double kArcErrorDivisor = 270;

// Where a span strays, it or a neighbour is split.
constexpr double kShortestSpan = 0.02;   // of the tolerance; splitting a shorter one cannot help
constexpr double kLongNeighbour = 1.5;   // times the span; a longer one is split instead
constexpr double kSecondNeighbour = 8;   // pulls this many times less than a first
constexpr double kSplitNeighbour = 1.2;  // times the span: what is left beside it

// A piece that is cut at a mark lasts at least this many of the shortest rows.
constexpr double kRowsInShortestPiece = 5;

}  // namespace

std::size_t Smoother::smooth(std::span<const Segment> segments, bool stop,
                             std::vector<Piece>& pieces) {
  segments_ = segments;
  segment_ = 0;
  mark_ = resumes_ && seam_offset_ > kSameStation ? 1 : 0;
  starts_.assign(1, resumes_ ? -seam_offset_ : 0);
  low_ = space_.low;
  high_ = space_.high;
  for (const Segment& segment : segments) starts_.push_back(starts_.back() + segment.length);
  if (segments.size() == 1) segments[0].enclose_carriage(space_, low_, high_);

  knots_.assign(1, 0);
  if (resumes_) knots_.insert(knots_.end(), seam_knots_.begin(), seam_knots_.end());
  mesh_.extend(segments, starts_, knots_);
  fit();

  std::size_t spans = curves_.size();
  if (!stop) {
    const double far = starts_[segments.size() - segments.size() / kHeldBack];
    const auto beyond = std::lower_bound(knots_.begin(), knots_.end() - 1, far);
    spans = std::max<std::size_t>(beyond - knots_.begin(), 1) - 1;
  }
  for (std::size_t i = 0; i < spans; ++i) emit(i, pieces);
  if (stop) {
    resumes_ = false;
    return segments.size();
  }
  if (spans == 0) return 0;

  const std::size_t done = segment_at(knots_[spans] + kSameStation);
  resumes_ = true;
  seam_ = curves_[spans];
  seam_offset_ = knots_[spans] - starts_[done];
  seam_knots_.clear();
  for (std::size_t i = spans + 1; i <= spans + kSeamKnots && i + 3 < knots_.size(); ++i) {
    seam_knots_.push_back(knots_[i] - knots_[spans]);
  }
  return done;
}

// The end knots repeat, which pins the spline to its end points.
double Smoother::knot(std::ptrdiff_t index) const {
  return knots_[std::clamp<std::ptrdiff_t>(index, 0, std::ssize(knots_) - 1)];
}

std::size_t Smoother::segment_at(double station) {
  while (segment_ + 1 < segments_.size() && starts_[segment_ + 1] <= station) ++segment_;
  while (segment_ > 0 && starts_[segment_] > station) --segment_;
  return segment_;
}

// The same for the one after the last of `knots_`, which is still to come.
double Smoother::knot_ahead(std::ptrdiff_t index) const {
  return index == std::ssize(knots_) && !coming_.empty() ? coming_.back() : knot(index);
}

Vec Smoother::path_at(double station) {
  const std::size_t home = segment_at(station);
  return segments_[home].point_at(station - starts_[home]);
}

// Control point i belongs to knots i - 2, i - 1 and i. It is the path's point at their mean, which
// cuts corners and never overshoots them, moved outward on an arc so that arcs keep their radius.
Vec Smoother::control_point(std::ptrdiff_t index) {
  const double a = knot(index - 2);
  const double b = knot(index - 1);
  const double c = knot(index);
  if (resumes_ && index < 3) {
    return seam_.p + ((b + c) / 3) * seam_.d1 + (b * c / 6) * seam_.d2;
  }
  if (c == 0) return segments_.front().start;
  if (a >= starts_.back()) return segments_.back().end;

  const double mean = b + ((a - b) + (c - b)) / 3;
  const std::size_t home = segment_at(mean);
  const Curve here = segments_[home].at(mean - starts_[home]);
  const double spread = (a - mean) * (a - mean) + (b - mean) * (b - mean) + (c - mean) * (c - mean);

  const double reach = std::min(b - a, c - b) / 2;
  Vec d2 = here.d2;
  if (mean - reach < starts_[home] || mean + reach > starts_[home + 1]) {
    d2 = {};
    for (std::size_t i = segment_at(mean - reach);
         i < segments_.size() && starts_[i] < mean + reach; ++i) {
      if (!segments_[i].is_arc()) continue;
      const double from = std::max(mean - reach, starts_[i]) - starts_[i];
      const double to = std::min(mean + reach, starts_[i + 1]) - starts_[i];
      d2 += (segments_[i].at(to).d1 - segments_[i].at(from).d1) / (2 * reach);
    }
  }
  Vec point = here.p - (spread / 12) * d2 + ((a - mean) * (b - mean) * (c - mean) / 6) * here.d3;
  if (space_.slack != 0 && point.at != here.p.at) {
    const Vec before = path_at((knot(index - 3) + a + b) / 3);
    const Vec after = path_at((b + c + knot_ahead(index + 1)) / 3);
    for (int i = 0; i < kAxes; ++i) {
      if (has_axis(space_.slack, i))
        point[i] = without_reversal(point[i], before[i], here.p[i], after[i]);
    }
  }
  const Vec carriage = space_.reflected(point);
  const Vec inside = min(max(carriage, low_), high_);
  return inside.at == carriage.at ? point : space_.reflected(inside);
}

Curve Smoother::span_curve(std::size_t index) const {
  const auto i = static_cast<std::ptrdiff_t>(index);
  const double before = knot(i) - knot(i - 1);
  const double length = knot(i + 1) - knot(i);
  const Vec* point = &controls_[index];
  const Vec slope0 = (3 / (knot(i + 1) - knot(i - 2))) * (point[1] - point[0]);
  const Vec slope1 = (3 / (knot(i + 2) - knot(i - 1))) * (point[2] - point[1]);
  const Vec slope2 = (3 / (knot(i + 3) - knot(i))) * (point[3] - point[2]);
  const Vec first_d2 = (2 / (before + length)) * (slope1 - slope0);
  const Vec last_d2 = (2 / (knot(i + 2) - knot(i))) * (slope2 - slope1);
  const Vec slope = slope0 + (before / 2) * first_d2;
  return {point[1] - ((length - before) / 3) * slope + (before * length / 6) * first_d2, slope,
          first_d2, (last_d2 - first_d2) / length};
}

// Along each segment the miss is a cubic, which lies in the hull of its Bézier points.
bool Smoother::close_enough(const Curve& curve, double from, double to) {
  for (std::size_t i = segment_at(from); i < segments_.size() && starts_[i] < to; ++i) {
    const Segment& segment = segments_[i];
    const double first = std::max(from, starts_[i]);
    const double last = std::min(to, starts_[i + 1]);
    const Curve a = segment.at(first - starts_[i]);
    const Curve b = segment.at(last - starts_[i]);
    const double third = (last - first) / 3;
    const Vec miss0 = curve.value(first - from) - a.p;
    const Vec miss3 = curve.value(last - from) - b.p;
    const Vec miss1 = miss0 + third * (curve.slope(first - from) - a.d1);
    const Vec miss2 = miss3 - third * (curve.slope(last - from) - b.d1);

    // Halving the cubic once tightens the hull.
    const Vec middle = 0.25 * (miss1 + miss2);
    const Vec left = 0.25 * (miss0 + miss1) + middle;
    const Vec right = 0.25 * (miss3 + miss2) + middle;
    const double worst =
        larger(largest({{squared(miss0), squared(miss3), squared(left), squared(right)}}),
               larger(squared(miss0 + miss1), squared(miss2 + miss3)) / 4);

    double allowed = kSmoothingShare * segment.tolerance;
    if (segment.is_arc()) {
      const double angle = std::abs(segment.turn) * (last - first);
      const double radius = segment.radius + std::abs(segment.growth) * segment.length;
      allowed -= angle * angle * angle * (radius * angle + 12 * third * std::abs(segment.growth)) /
                 kArcErrorDivisor;
    }
    if (allowed < 0 || worst > allowed * allowed) return false;
  }
  return true;
}

// Goes along the knots, and wherever the spline strays it halves a span and steps back.
void Smoother::fit() {
  coming_.assign(knots_.rbegin(), knots_.rend() - 1);
  knots_.resize(1);
  controls_.clear();
  curves_.clear();
  while (true) {
    const std::size_t span = curves_.size();
    for (; knots_.size() < span + 4 && !coming_.empty(); coming_.pop_back()) {
      knots_.push_back(coming_.back());
    }
    if (span + 1 == knots_.size()) return;
    while (controls_.size() < span + 4) controls_.push_back(control_point(std::ssize(controls_)));

    const Curve curve = span_curve(span);
    const auto length = [&](std::size_t i) { return knots_[i + 1] - knots_[i]; };
    const double least = kShortestSpan * segments_[segment_].tolerance;
    std::size_t split = span;
    if (!close_enough(curve, knots_[span], knots_[span + 1])) {
      // A long neighbour pulls this span's control points away.
      const std::size_t last = std::min(span + 2, knots_.size() - 2);
      double longest = kLongNeighbour * length(span);
      for (std::size_t i = span - std::min<std::size_t>(span, 2); i <= last; ++i) {
        const double pull = length(i) / (i + 2 == span || i == span + 2 ? kSecondNeighbour : 1);
        if (pull > longest) longest = pull, split = i;
      }
      if (length(split) > least) {
        const double cut = split == span
                               ? length(span) / 2
                               : std::min(length(split) / 2, kSplitNeighbour * length(span));
        const double added = split < span ? knots_[split + 1] - cut : knots_[split] + cut;
        for (; knots_.size() > split + 1; knots_.pop_back()) coming_.push_back(knots_.back());
        coming_.push_back(added);
        controls_.resize(std::min(controls_.size(), split + 1));
        curves_.resize(split - std::min<std::size_t>(split, 2));
        continue;
      }
    }
    curves_.push_back(curve);
  }
}

Piece Smoother::piece_of(const Curve& curve, double from, double to) {
  const double margin = std::min(kSameStation, (to - from) / 4);
  const std::size_t first = segment_at(from + margin);
  Piece piece{.curve = curve,
              .length = to - from,
              .station = segments_[first].station + (from - starts_[first]),
              .tolerance = kUnlimited};
  for (std::size_t i = first; i < segments_.size() && starts_[i] < to - margin; ++i) {
    const Pace& pace = segments_[i].pace;
    piece.pace = {std::min(piece.pace.rate, pace.rate), std::min(piece.pace.feed, pace.feed),
                  std::min(piece.pace.acceleration, pace.acceleration),
                  std::min(piece.pace.deceleration, pace.deceleration)};
    piece.tolerance = std::min(piece.tolerance, segments_[i].tolerance);
  }
  return piece;
}

// Hands on a span, cut where a feed or an output changes, but never into pieces too short to run.
void Smoother::emit(std::size_t span, std::vector<Piece>& pieces) {
  const double start = knots_[span];
  const double end = knots_[span + 1];
  double from = start;
  bool marked = false;
  double entry_rate = kUnlimited;
  const auto hand_on = [&](double to) {
    pieces.push_back(piece_of(curves_[span].from(from - start), from, to));
    pieces.back().marked = marked;
    pieces.back().entry_rate = entry_rate;
    from = to;
    entry_rate = kUnlimited;
  };

  for (; mark_ < segments_.size() && starts_[mark_] < end - kSameStation; ++mark_) {
    const Segment& segment = segments_[mark_];
    if (!segment.marked) continue;
    if (starts_[mark_] > from + kSameStation && mark_ > 0) {
      const double rate = std::min(
          {segment.pace.rate, segments_[mark_ - 1].pace.rate, top_rate(segment.at(0).d1, space_)});
      const double least = kRowsInShortestPiece * kShortestRow * rate;
      if (end - from > 2 * least) hand_on(std::clamp(starts_[mark_], from + least, end - least));
    }
    marked = true;
    entry_rate = std::min(entry_rate, segment.entry_rate);
  }
  hand_on(end);
}

}  // namespace quadrant::path
