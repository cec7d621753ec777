#include "host/src/path/fairing.hpp"

#include <algorithm>
#include <cmath>

#include "host/src/path/move_geometry.hpp"

namespace quadrant::path {
namespace {

// Of the tolerance. The rest is for the path between samples, and for the change of timing.
constexpr float kSampleRoom = 0.7F;

// A sample's weight in the fit, beside that of a jerk of one tolerance in a unit cubed.
constexpr float kSampleWeight = 50;
constexpr float kOverRelaxation = 2;

// What a step keeps of a miss that is allowed, so that the spline leaves the path only to gain.
constexpr float kKeptMiss = 0.9F;

// In tolerances: a junction is sampled if its kink times the span's length is more than the first,
// and the second is how far a sample's line may leave an arc or a corner.
constexpr double kPlainJunction = 3;
constexpr double kSlideMiss = 0.1;
constexpr double kPlainKink = 0.3;  // radians, roughly; it counts however short its segments are
constexpr int kMostJunctions = 3;   // of those, in a span

constexpr int kEvenSamples = 3;  // at even times in a span, and one more where it has strayed

// A span reaches this many unknowns before the first that is free, and after the last.
constexpr std::size_t kHeldPoints = 3;

// Of the way to its nearer neighbour: how far a point may move. At a slow feed the points are
// closer together than the tolerance, and weaving would make the path longer.
constexpr double kLongestMove = 0.45;

// The feed sets the pace if a span lasts this many units, or two go less than this many tolerances.
constexpr double kLongSpan = 2;
constexpr double kShortRun = 2;

// An axis that is still for this many spans each way has no corner to swing wide for.
constexpr int kStillSpans = 4;

struct Basis {
  Lanes p, d1, d2, d3;

  Lanes at(float t) const { return p + t * (d1 + (t / 2) * (d2 + (t / 3) * d3)); }
};

}  // namespace

void Fairing::add_sample(std::size_t first, Lanes weights, Lanes miss, const Vec& along,
                         double back, double forth, double radius) {
  if (samples_.empty() || samples_.back().first != first || samples_.back().count == 4) {
    samples_.emplace_back().first = static_cast<std::uint32_t>(first);
  }
  Samples& samples = samples_.back();
  const std::uint32_t i = samples.count++;
  samples.weights[i] = weights;
  samples.miss[i] = miss;
  samples.along[i] = lanes_of(along);
  samples.back[i] = static_cast<float>(-back);
  samples.forth[i] = static_cast<float>(forth);
  samples.radius[i] = static_cast<float>(radius);
}

void Fairing::add_rows(const Samples& samples) {
  const Lanes(&w)[4] = samples.weights;
  for (int i = 0; i < 4; ++i) {
    const Lanes row = (w[0][i] * w[0] + w[1][i] * w[1]) + (w[2][i] * w[2] + w[3][i] * w[3]);
    for (int j = i; j < 4; ++j) solver_.rows[samples.first + i][j - i] += row[j];
  }
}

// One step's turn at the samples, in Douglas and Rachford's form. It adds what they ask of the
// control points to the right-hand side.
void Fairing::push(Samples& s, bool first_step) {
  const Lanes(&w)[4] = s.weights;
  Lanes wanted[4] = {-s.miss[0], -s.miss[1], -s.miss[2], -s.miss[3]};
  if (!first_step) {
    const Lanes* move = &moves_[s.first];
    Lanes point[4];
    Lanes product[4];
    for (int i = 0; i < 4; ++i) {
      point[i] =
          s.memory[i] + kOverRelaxation * (s.miss[i] + (w[i][0] * move[0] + w[i][1] * move[1]) +
                                           (w[i][2] * move[2] + w[i][3] * move[3]));
      product[i] = point[i] * s.along[i];
    }
    const Lanes slide = lower(upper(sums_of(product), s.back), s.forth);
    Lanes across[4];
    for (int i = 0; i < 4; ++i) {
      across[i] = point[i] - slide[i] * s.along[i];
      product[i] = across[i] * across[i];
    }
    const Lanes kept = lower(s.radius / (root_of(sums_of(product)) + 1e-30F), kKeptMiss + Lanes{});
    for (int i = 0; i < 4; ++i) {
      const Lanes inside = point[i] - (1 - kept[i]) * across[i];
      s.memory[i] = point[i] - kOverRelaxation * inside;
      wanted[i] += 2 * inside - point[i];
    }
  }
  for (int i = 0; i < 4; ++i) {
    next_[s.first + i] +=
        (w[0][i] * wanted[0] + w[1][i] * wanted[1]) + (w[2][i] * wanted[2] + w[3][i] * wanted[3]);
  }
}

void Fairing::add_span(const Track& track, const DraftSpan* span, std::size_t first) {
  const Basis basis = span_cubic<Basis, float>(
      span, Lanes{0, 1, 0, 0}, {Lanes{-1, 1, 0, 0}, Lanes{0, -1, 1, 0}, Lanes{0, 0, -1, 1}});
  const auto h = static_cast<float>(span->duration);
  const Lanes stations =
      lanes_of({{span[-1].station - span->station, 0, span[1].station - span->station,
                 span[2].station - span->station}});
  const auto station_at = [&](Lanes weights) { return span->station + sum_of(weights * stations); };

  const float cube = span->unit * span->unit * span->unit;
  const float stiffness = span->share / kSampleWeight;
  const Lanes jerks = (stiffness * cube) * (cube * basis.d3);
  for (int i = 0; i < 4; ++i) {
    for (int j = i; j < 4; ++j) solver_.rows[first + i][j - i] += jerks[i] * basis.d3[j];
  }

  // Floats are enough for what is measured from the span's own point.
  const Lanes points[3] = {lanes_of(span[-1].point - span->point),
                           lanes_of(span[1].point - span->point),
                           lanes_of(span[2].point - span->point)};
  const auto blend = [&](Lanes w) {
    return w[0] * points[0] + w[2] * points[1] + w[3] * points[2];
  };
  const Lanes jerk = blend(basis.d3);
  for (int i = 0; i < 4; ++i) pull_[first + i] -= jerks[i] * jerk;

  const auto add = [&](Lanes weights, const Vec& origin, const Vec& along, double back,
                       double forth, double tolerance) {
    add_sample(first, weights, blend(weights) + lanes_of(span->point - origin), along, back, forth,
               kSampleRoom * span->share * tolerance);
  };

  const double begin = station_at(basis.p);
  const double end = station_at(basis.at(h));
  const double length = end - begin;
  segment_ = locate(track, begin, segment_);
  std::size_t junction = segment_ + 1;
  const int count = span->share < 1 ? kEvenSamples + 1 : kEvenSamples;
  for (int i = 0; i < count; ++i) {
    const float t = h * (static_cast<float>(i) + 0.5F) / static_cast<float>(count);
    const Lanes weights = basis.at(t);
    const double station = station_at(weights);
    segment_ = locate(track, station, segment_);
    const Segment& segment = track[segment_];
    const double x = station - segment.station;
    double reach = length / 4;
    if (segment.is_arc()) {
      reach = std::min(reach, std::sqrt(2 * kSlideMiss * segment.tolerance / segment.radius) /
                                  std::abs(segment.turn));
    }
    const Curve here = segment.at(x);
    add(weights, here.p, here.d1, std::min(x, reach), std::min(segment.length - x, reach),
        segment.tolerance);
  }

  // Where junctions crowd, those that are passed over are near enough to one that is not.
  double spaced = begin;
  for (; junction < track.size() && track[junction].station <= end; ++junction) {
    const Segment& before = track[junction - 1];
    const Segment& after = track[junction];
    const Vec entry = before.is_arc() ? before.on_arc(before.length).d1 : before.along;
    const Vec exit = after.is_arc() ? after.on_arc(0).d1 : after.along;
    const double tolerance = std::min(before.tolerance, after.tolerance);
    const double kink = norm(exit - entry);
    const double lever = std::min(length, 2 * std::max(before.length, after.length));
    if (kink * lever < kPlainJunction * tolerance * span->share &&
        (kink < kPlainKink || after.station < spaced))
      continue;
    spaced = after.station + length / kMostJunctions;

    auto t = static_cast<float>(h * (after.station - begin) / length);
    const float speed = sum_of((basis.d1 + t * (basis.d2 + (t / 2) * basis.d3)) * stations);
    if (speed > 0)
      t = std::clamp(t + static_cast<float>(after.station - station_at(basis.at(t))) / speed, 0.F,
                     h);
    const double reach = kink > 1 ? 0 : std::min(length / 4, 2 * kSlideMiss * tolerance / kink);
    add(basis.at(t), after.start, kink > 1 ? Vec{} : (entry + exit) / norm(entry + exit), reach,
        reach, tolerance);
  }
}

// Where the feed alone sets the pace, a point that slid along the path would only make it uneven.
void Fairing::hold_back(DraftSpan* span, double tolerance) {
  Vec moved = span->point - span->home;
  const double run = span[1].station - span[-1].station;
  if (span->duration > kLongSpan * span->unit || run < kShortRun * tolerance) {
    const Vec chord = span[1].home - span[-1].home;
    moved = moved - (dot(moved, chord) / (run * run + 1e-300)) * chord;
  }
  const double most =
      kLongestMove * std::min(span[1].station - span->station, span->station - span[-1].station);
  if (squared(moved) > most * most) moved = (most / norm(moved)) * moved;
  span->point = span->home + moved;
}

// A B-spline stays within its control points, and turns round no more often than they do.
void Fairing::restrain(DraftSpan* span) const {
  for (int i = 0; i < kAxes; ++i) {
    const double home = span->home[i];
    const double before = span[-1].home[i];
    const double after = span[1].home[i];
    double& point = span->point[i];
    if (before == home && after == home && span[-kStillSpans].home[i] == home &&
        span[kStillSpans].home[i] == home) {
      point = home;
    } else if (has_axis(space_.slack, i)) {
      point = without_reversal(point, before, home, after);
    }
  }
  const Vec carriage = space_.reflected(span->point);
  const Vec inside = min(max(carriage, space_.low), space_.high);
  if (inside.at != carriage.at) span->point = space_.reflected(inside);
}

void Fairing::fair(const Track& track, SpanRange range, int steps, Draft& draft) {
  if (range.end <= range.first) return;
  const std::size_t count = range.end - range.first;
  const std::size_t all = count + 2 * kHeldPoints;
  samples_.clear();
  solver_.rows.assign(all, {});
  pull_.assign(all, Lanes{});
  segment_ = std::min(segment_, track.size() - 1);
  for (std::size_t k = 0; k < count + kHeldPoints; ++k)
    add_span(track, &draft[range.first + k - 2], k);
  for (const Samples& samples : samples_) add_rows(samples);
  for (std::size_t k = 0; k < kHeldPoints; ++k) solver_.rows[k] = {};
  solver_.factor(count + kHeldPoints);

  moves_.assign(all, Lanes{});
  for (int step = 0; step < steps; ++step) {
    next_ = pull_;
    for (Samples& samples : samples_) push(samples, step == 0);
    solver_.solve(next_.data(), count + kHeldPoints);
    moves_.swap(next_);
  }
  for (std::size_t k = 0; k < count; ++k) {
    DraftSpan& span = draft[range.first + k];
    span.point += vec_of(moves_[k + kHeldPoints]);
    segment_ = locate(track, span.station, segment_);
    hold_back(&span, track[segment_].tolerance);
    restrain(&span);
  }
  uncheck(draft, range);
}

}  // namespace quadrant::path
