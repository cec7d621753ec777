#include "host/src/path/timing.hpp"

#include <algorithm>
#include <cmath>

#include "host/src/path/knot.hpp"

namespace quadrant::path {
namespace {

// The share of each limit that is aimed at, and the share that will do.
constexpr double kVelocityAim = 1 - 2e-4;
constexpr double kVelocityKept = 1 - 2e-5;
constexpr double kAccelerationAim = 0.992;
constexpr double kAccelerationKept = 0.999;
constexpr double kJerkAim = 0.99;
constexpr double kJerkKept = 0.997;

// The barrier's weight, as a share of a span's duration. It falls evenly over the first steps.
constexpr float kOpeningBarrier = 0.05F;
constexpr float kClosingBarrier = 0.006F;
constexpr int kFallingSteps = 2;
constexpr int kOpeningSteps = 3;

constexpr float kOpeningSlack = 0.25F;
constexpr float kMendingSlack = 0.02F;
constexpr float kLeastSlack = 1e-3F;
constexpr float kFastestFall = 0.3F;  // of a slack or a multiplier, in one step
constexpr float kFastestRise = 10;    // of a multiplier
constexpr float kStepDamping = 0.8F;
constexpr float kLongestChange = 0.2F;  // of a duration, in one step
constexpr float kShortestShare = 0.3F;  // of the duration that a span began with

// Stretching two neighbours unequally moves the spline sideways, by more where the path bends more.
// This is the cost of that, for a bend of one tolerance.
constexpr double kStiffness = 0.025;

// Where a limit is still broken, so many spans each way get another step, and more each time.
constexpr std::size_t kSettledSpans = 3;
constexpr std::size_t kSettledGrowth = 2;
constexpr float kSettlingRise = 0.15F;  // of the barrier, each time
constexpr int kMostSettlings = 40;
constexpr float kMostStretch = 4;  // times the guess at a duration and a unit together

constexpr std::size_t kReach = 2;  // a span's jerk depends on this many durations each way

}  // namespace

// A control point of the velocity, and its derivative by each of its three durations.
struct Timing::Velocity {
  explicit Velocity(const State* s)
      : per_sum(1 / (s[-1].duration + s[0].duration + s[1].duration)),
        value(per_sum * s->step),
        by_duration(-per_sum * value) {}

  float per_sum;
  Lanes value, by_duration;
};

// The acceleration at a knot, and its derivatives by the durations -2, by -1 or 0, and by 1.
struct Timing::Acceleration {
  Acceleration(const State* s, const Velocity& before, const Velocity& after) {
    const float per_mean = 2 / (s[-1].duration + s[0].duration);
    value = per_mean * (after.value - before.value);
    early = -per_mean * before.by_duration;
    late = per_mean * after.by_duration;
    middle = early + late - (per_mean / 2) * value;
  }

  Lanes value, early, middle, late;
};

// Only the nearer side has a multiplier. The other's barrier is a straight line that balances it at
// zero.
[[gnu::always_inline]] inline Timing::Slope Timing::Bounds::linearise(Lanes value, float barrier,
                                                                      float opening, float worth) {
  const Lanes size = magnitude(value);
  const Lanes room = 1 - size;
  if (opening > 0) {
    slack_ = upper(room, opening + Lanes{});
    const Lanes near = lower(size * size, 1 + Lanes{});
    multiplier_ = upper(barrier / slack_, worth * near * near);
  } else {
    multiplier_ = lower(upper(intercept_ + hessian_ * size, kFastestFall * multiplier_),
                        kFastestRise * multiplier_);
    slack_ = upper(room, upper(kFastestFall * slack_, kLeastSlack + Lanes{}));
  }
  const Lanes per_slack = 1 / slack_;
  hessian_ = multiplier_ * per_slack;
  const Lanes outward = barrier * per_slack + hessian_ * (slack_ - room);
  intercept_ = outward - hessian_ * size;
  const Lanes gradient = outward - barrier * upper(room, Lanes{});
  return {value < 0 ? -gradient : gradient, hessian_ + barrier};
}

Timing::Timing(const Space& space) : space_(space) {
  for (int i = 0; i < kAxes; ++i) {
    per_velocity_[i] = 1 / space.velocity[i];
    per_acceleration_[i] = static_cast<float>(1 / (kAccelerationAim * space.acceleration[i]));
    per_jerk_[i] = static_cast<float>(1 / (kJerkAim * space.jerk[i]));
  }
}

void Timing::set_up(const Track& track, const Draft& draft, SpanRange range, float opening) {
  segment_ = std::min(segment_, track.size() - 1);
  for (std::size_t k = range.first; k < range.end; ++k) {
    const DraftSpan& span = draft[k];
    const DraftSpan& before = draft[k - std::min<std::size_t>(k, 1)];
    const Vec step = draft[std::min(k + 1, draft.size() - 1)].point - span.point;

    // This control point of the velocity shapes three spans.
    const double until = draft[std::min(k + 2, draft.size() - 1)].station;
    double feed = kUnlimited;
    double rate = kUnlimited;
    segment_ = locate(track, before.station, segment_);
    for (std::size_t i = segment_; i < track.size(); ++i) {
      if (i > segment_ && track[i].station >= until) break;
      feed = std::min(feed, track[i].pace.feed);
      if (!track[i].free) rate = std::min(rate, track[i].pace.rate);
      if (i > segment_) rate = std::min(rate, track[i].entry_rate);
    }
    double slowest =
        std::max(largest(abs(step) * per_velocity_), norm(space_.linear * step) / feed);
    if (rate < kUnlimited) slowest = std::max(slowest, norm(step) / rate);

    const Vec last_step = span.point - before.point;
    const double tolerance = track[segment_].tolerance;
    const double area =
        squared(last_step) * squared(step) - dot(last_step, step) * dot(last_step, step);
    const double bend =
        4 * std::max(area, 0.0) /
        ((squared(last_step + step) + tolerance * tolerance) * tolerance * tolerance);

    State& state = states_[k];
    state.step = lanes_of(3 * step);
    state.duration = static_cast<float>(span.duration);
    state.least_sum = static_cast<float>(slowest * (3 / kVelocityAim));
    state.least = std::max<float>(kShortestShare * state.duration, 2 * kShortestRow);
    state.weight = std::min(state.duration, 2 * span.unit);
    state.per_first = 1 / state.duration;
    state.stiffness = state.weight * static_cast<float>(kStiffness * bend);
    state.opening = opening;
  }
}

// Row r of the equations is for the duration of span range.first - 2·kReach + r. `band` and `pull`
// gather the five rows that a span reaches, with a lane for each axis.
void Timing::assemble(SpanRange range, float barrier) {
  const std::size_t count = range.end - range.first + 2 * kReach;
  solver_.rows.resize(count + 2 * kReach);
  changes_.resize(count + 2 * kReach);
  State* s = &states_[range.first - kReach];
  Velocity velocity(s);
  Acceleration start(s, Velocity(s - 1), velocity);
  Lanes band[5][5]{};
  Lanes pull[5]{};
  for (std::size_t r = 0; r < count; ++r, ++s) {
    const Velocity next(s + 1);
    const Acceleration end(s + 1, velocity, next);
    const float weight = barrier * s->weight;
    const float per_duration = 1 / s->duration;
    const auto add = [&]<std::size_t N>(const Slope& slope, const Lanes(&by)[N], std::size_t from) {
#pragma GCC unroll 5
      for (std::size_t i = 0; i < N; ++i) {
        pull[from + i] += slope.gradient * by[i];
        const Lanes scaled = slope.hessian * by[i];
#pragma GCC unroll 5
        for (std::size_t j = i; j < N; ++j) band[from + i][j - i] += scaled * by[j];
      }
    };

    const Lanes scale = per_duration * per_jerk_;
    const Lanes jerk = scale * (end.value - start.value);
    add(s->jerk.linearise(jerk, weight, s->opening),
        {-scale * start.early, scale * (end.early - start.middle),
         scale * (end.middle - start.middle) - per_duration * jerk,
         scale * (end.middle - start.late), scale * end.late},
        0);
    const Lanes middle = per_acceleration_ * start.middle;
    add(s->acceleration.linearise(per_acceleration_ * start.value, weight, s->opening),
        {per_acceleration_ * start.early, middle, middle, per_acceleration_ * start.late}, 0);

    // The lanes are the velocity, the least duration, and the stretch beside the span before.
    const Lanes shares{s->least_sum * velocity.per_sum, s->least * per_duration, 0, 0};
    const Slope bounded = s->shortness.linearise(shares, weight, s->opening, s->duration);
    const float uneven = s[0].duration * s[0].per_first - s[-1].duration * s[-1].per_first;
    const float by_sum = -shares[0] * velocity.per_sum;
    add({__builtin_shufflevector(bounded.gradient, s->stiffness * uneven + Lanes{}, 0, 1, 4, 4),
         __builtin_shufflevector(bounded.hessian, s->stiffness + Lanes{}, 0, 1, 4, 4)},
        {Lanes{by_sum, 0, -s[-1].per_first, 0},
         Lanes{by_sum, -shares[1] * per_duration, s->per_first, 0}, Lanes{by_sum, 0, 0, 0}},
        1);
    s->opening = 0;

    // No later span reaches the first of the five. The last factor outweighs the floats' rounding.
    for (int j = 0; j < 5; ++j) solver_.rows[r][j] = sum_of(band[0][j]);
    solver_.rows[r][0] = (solver_.rows[r][0] + kStepDamping * s[-2].per_first) * (1 + 1e-5);
    changes_[r] = -1 - sum_of(pull[0]);
#pragma GCC unroll 5
    for (int i = 0; i < 5; ++i) {
      pull[i] = i < 4 ? pull[i + 1] : Lanes{};
#pragma GCC unroll 5
      for (int j = 0; j < 5; ++j) band[i][j] = i + j < 4 ? band[i + 1][j] : Lanes{};
    }
    velocity = next;
    start = end;
  }
}

void Timing::take_step(SpanRange range, float barrier) {
  assemble(range, barrier);
  const std::size_t count = range.end - range.first + 2 * kReach;
  for (std::size_t r = 0; r < 2 * kReach; ++r) solver_.rows[r] = {};
  solver_.factor(count);
  solver_.solve(changes_.data(), count);
  for (std::size_t k = range.first; k < range.end; ++k) {
    float& duration = states_[k].duration;
    const auto change = static_cast<float>(changes_[k - range.first + 2 * kReach]);
    duration += std::clamp(change, -kLongestChange * duration, 2 * kLongestChange * duration);
  }
}

bool Timing::is_beyond(const State* s) const {
  const Velocity velocity(s);
  const Lanes start = Acceleration(s, Velocity(s - 1), velocity).value;
  const Lanes end = Acceleration(s + 1, velocity, Velocity(s + 1)).value;
  const Lanes share = upper(
      magnitude(end - start) * per_jerk_ * static_cast<float>(kJerkAim / kJerkKept) / s->duration,
      magnitude(start) * per_acceleration_ *
          static_cast<float>(kAccelerationAim / kAccelerationKept));
  return !(greatest(share) <= 1 &&
           s->least_sum * velocity.per_sum <= kVelocityKept / kVelocityAim &&
           s->duration >= kShortestRow);
}

void Timing::store(SpanRange range, Draft& draft) const {
  for (std::size_t k = range.first; k < range.end; ++k)
    draft[k].duration = whole_time(states_[k].duration);
  uncheck(draft, range);
}

// Gives more steps to each part of `range` that is still beyond a limit.
bool Timing::settle(SpanRange range, Draft& draft) {
  std::vector<SpanRange> looked_at{range};
  for (int round = 0; round < kMostSettlings; ++round) {
    const std::size_t margin = kSettledSpans + round * kSettledGrowth;
    std::vector<SpanRange> parts;
    for (const SpanRange& each : looked_at) {
      for (std::size_t k = each.first - kReach; k < each.end + kReach; ++k) {
        if (!is_beyond(&states_[k])) continue;
        const std::size_t first = std::max(k, free_.first + margin) - margin;
        if (parts.empty() || parts.back().end + 2 * kReach < first) parts.push_back({first, 0});
        parts.back().end = std::min(k + margin + 1, free_.end);
      }
    }
    if (parts.empty()) return true;
    for (const SpanRange& part : parts) {
      take_step(part, kClosingBarrier * (1 + kSettlingRise * round));
      store(part, draft);
      for (std::size_t k = part.first; k < part.end; ++k) {
        if (!(states_[k].duration < states_[k].most)) return false;
      }
    }
    looked_at.swap(parts);
  }
  return false;
}

bool Timing::time(const Track& track, SpanRange range, Draft& draft) {
  free_ = range;
  states_.resize(draft.size());
  set_up(track, draft, {0, draft.size()}, kOpeningSlack);
  for (std::size_t k = 0; k < draft.size(); ++k)
    states_[k].most = kMostStretch * (states_[k].duration + draft[k].unit);
  const float fall = std::pow(kClosingBarrier / kOpeningBarrier, 1.F / kFallingSteps);
  float barrier = kOpeningBarrier;
  for (int step = 0; step < kOpeningSteps; ++step) {
    take_step(range, barrier);
    barrier = std::max(barrier * fall, kClosingBarrier);
  }
  store(range, draft);
  return settle(range, draft);
}

bool Timing::mend(const Track& track, SpanRange moved, Draft& draft) {
  set_up(track, draft, {moved.first - 2, moved.end + 2}, kMendingSlack);
  return settle(moved, draft);
}

void Timing::split(std::size_t span) {
  states_.insert(states_.begin() + static_cast<std::ptrdiff_t>(span), State(states_[span]));
  ++free_.end;
}

}  // namespace quadrant::path
