#include "host/src/path/shaper_limits.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace quadrant::path {
namespace {

using Side = ShaperSpread::Side;
constexpr Side kBehind = ShaperSpread::kBehind;
constexpr Side kAhead = ShaperSpread::kAhead;

// Of the tolerance. With less, the planner's rows get short and its corners slow.
constexpr double kLeastPlannerShare = 0.1;

// Curves need the shaper's share and hardly any of the planner's. So CAM jobs are quickest when the
// shaper would allow this many times the speed at a corner that the planner's blend does.
constexpr double kBlendWeight = 2.5;

// Of the shaper's share, for accelerating on an arc or near a corner, where axes have different
// shapers.
constexpr double kSlantShare = 0.3;

// Speeds are rounded down to steps of about 2 %, so that neighbouring moves often share a feed.
constexpr double kRungsInAnOctave = 32;

constexpr int kDwellSteps = 32;  // in the shapers' duration

double rung_below(double rate) { return std::floor(kRungsInAnOctave * std::log2(rate)); }
double rate_on(double rung) { return std::exp2(rung / kRungsInAnOctave); }

// The least whole number above `fails`, up to `holds`, for which `test` is true.
template <class Test>
int least_that_holds(int fails, int holds, Test test) {
  while (holds - fails > 1) {
    const int middle = fails + (holds - fails) / 2;
    (test(middle) ? holds : fails) = middle;
  }
  return holds;
}

// The acceleration at which a span uses all of its slant, if the axes could give more.
double slant_limit(const PacedSpan& span) {
  return span.slant < span.skew * span.most.acceleration ? span.slant / span.skew : kUnlimited;
}

// The time lost in slowing from `top` by `drop`.
double time_lost(const Getaway& ramp, double top, double drop) {
  const double rise = ramp.acceleration / ramp.jerk;
  const double time = drop > ramp.acceleration * rise ? drop / ramp.acceleration + rise
                                                      : 2 * std::sqrt(drop / ramp.jerk);
  return time * drop / top / 2;
}

}  // namespace

// Both the planner's blend and the shaper limit the step in velocity that a corner can have, and
// the shares balance the two.
ToleranceShares share_tolerance(double tolerance, const Machine& machine, const Space& space,
                                const ShaperSpread& spread) {
  Vec worst;  // that full acceleration does
  double pull = 0;
  double acceleration = kUnlimited;
  double jerk = kUnlimited;
  double half_count = kUnlimited;
  for (int i = 0; i < kAxes; ++i) {
    if (!machine.axes[i].used() || machine.axes[i].shaper.kind == ShaperKind::kNone) continue;
    const bool on_belts = space.corexy && i < 2;
    const double most = (space.acceleration[0] + space.acceleration[1]) * Space::kPerRootTwo;
    worst[i] = spread.half_variance(i) * (on_belts ? most : space.acceleration[i]);
    pull = std::max(pull, spread.lead(i));
    acceleration = std::min(acceleration, space.acceleration[i]);
    jerk = std::min(jerk, space.jerk[i]);
    half_count = std::min(half_count, space.scale[i] / machine.axes[i].scale / 2);
  }
  // No shaped curve is exact, so an exact path is kept to what the motors can resolve.
  if (!(tolerance > 0)) {
    return {0, std::min(half_count,
                        machine.path.tolerance > 0 ? machine.path.tolerance / 2 : kUnlimited)};
  }
  if (norm(worst) <= (1 - kLeastPlannerShare) * tolerance) {
    return {tolerance - norm(worst), norm(worst), false};
  }

  constexpr int kParts = 100;
  const int parts =
      least_that_holds(static_cast<int>(kLeastPlannerShare * kParts) - 1, kParts - 1, [&](int n) {
        const double blend = tolerance * n / kParts;
        const double step =
            std::min(std::sqrt(8 * acceleration * blend), std::cbrt(36 * jerk * blend * blend));
        return step * pull * kBlendWeight >= tolerance - blend;
      });
  return {tolerance * parts / kParts, tolerance * (kParts - parts) / kParts};
}

void ShaperLimits::begin(const ToleranceShares& shares) {
  shares_ = shares;
  end_station_ = 0;
  direction_.reset();
  ended_ = false;
}

void ShaperLimits::add(PacedSpan span) {
  span.station = std::exchange(end_station_, end_station_ + span.length);
  span.turn = span.first - direction_.value_or(span.first);
  direction_ = span.last;
  span.slant = std::min(span.skew * span.most.acceleration, kSlantShare * shares_.shaper);
  spans_.push_back(std::move(span));
  // An arc restricts what lies beyond its end as well.
  while (limited_ + 1 < spans_.size() && end_station_ - spans_[limited_ + 1].station >= reach()) {
    limit_next();
  }
}

void ShaperLimits::end() {
  while (limited_ < spans_.size()) limit_next();
  ended_ = true;
}

const PacedSpan* ShaperLimits::settled() const {
  if (limited_ == 0) return nullptr;
  const PacedSpan& front = spans_.front();
  return ended_ || spans_[limited_].station - (front.station + front.length) >= reach() ? &front
                                                                                        : nullptr;
}

void ShaperLimits::pop() {
  spans_.pop_front();
  --limited_;
}

// The planner's share is added because it may cut a corner by that much.
double ShaperLimits::margin_at(double rate) const {
  return rate * std::max(spread_.extent(kBehind), spread_.extent(kAhead)) + shares_.planner;
}

void ShaperLimits::limit_next() {
  const std::size_t index = limited_++;
  if (!shares_.slows) return;
  PacedSpan& span = spans_[index];
  if (span.curvature > 0) {
    limit_arc(index);
  } else {
    // Away from its corners a line has no other use for the shaper's share.
    const double allowed = (shares_.shaper - 2 * span.stray) / span.skew;
    if (allowed < span.most.acceleration) {
      span.whole.acceleration = std::min(span.whole.acceleration, allowed);
    }
  }
  if (index > 0) limit_acceleration_near(index, limit_corner(index));
}

void ShaperLimits::limit_arc(std::size_t index) {
  const PacedSpan& arc = spans_[index];
  Restriction own{.acceleration = slant_limit(arc)};
  const double room = shares_.shaper - arc.slant;
  if (arc.bow * arc.most.rate * arc.most.rate > room) {
    own.rate = rate_on(rung_below(std::sqrt(room / arc.bow)));
  }
  own.margin = margin_at(std::min(own.rate, arc.most.rate));
  own.from = arc.station - own.margin;
  own.to = arc.station + arc.length + own.margin;
  restrict(index, own);
}

// It reaches as far as the machine can get from the corner in the shapers' duration.
void ShaperLimits::limit_acceleration_near(std::size_t index, double rate) {
  const PacedSpan& before = spans_[index - 1];
  const PacedSpan& span = spans_[index];
  const double acceleration = std::min(slant_limit(before), slant_limit(span));
  if (acceleration == kUnlimited) return;
  const double time = spread_.duration();
  const double mean_rate =
      std::min(rate + acceleration * time / 2, std::max(before.most.rate, span.most.rate));
  const double margin = mean_rate * time + shares_.planner;
  restrict(index, {span.station - margin, span.station + margin, kUnlimited, acceleration, margin});
}

// A corner is either passed slowly, for as long as the shapers can see it, or stopped at.
// Returns its speed.
double ShaperLimits::limit_corner(std::size_t index) {
  PacedSpan& span = spans_[index];
  const PacedSpan& before = spans_[index - 1];
  const double top = std::max(before.most.rate, span.most.rate);
  const double rate = rate_for(index, top);
  if (rate < top) {
    double slow_loss = 0;
    double stop_loss = 0;
    for (const PacedSpan* side : {&before, &std::as_const(span)}) {
      // On a tight curve, or between close corners, the machine would not reach its feed anyway.
      const Getaway& ramp = side->most;
      const double usual =
          std::max(rate, std::min({ramp.rate, side->whole.rate,
                                   std::sqrt(rate * rate + ramp.acceleration * side->length)}));
      slow_loss += margin_at(rate) * (1 / rate - 1 / usual) + time_lost(ramp, usual, usual - rate);
      stop_loss += time_lost(ramp, usual, usual);
    }
    if (span.rest || stop_loss < slow_loss) {
      const double dwell = dwell_for(index);
      if (span.rest || stop_loss + dwell < slow_loss) {
        span.wait = std::max(0.0, dwell - span.rest.value_or(0));
        return 0;
      }
    }
  }
  const double margin = margin_at(rate);
  restrict(index, {span.station - margin, span.station + margin, rate, kUnlimited, margin});
  return rate;
}

void ShaperLimits::restrict(std::size_t near, const Restriction& restriction) {
  while (near > 0 && spans_[near].station > restriction.from) --near;
  for (; near < spans_.size() && spans_[near].station < restriction.to; ++near) {
    PacedSpan& span = spans_[near];
    if (restriction.rate >= std::min(span.most.rate, span.whole.rate) &&
        restriction.acceleration >= std::min(span.most.acceleration, span.whole.acceleration)) {
      continue;
    }
    if (restriction.from > span.station || restriction.to < span.station + span.length) {
      span.parts.push_back(restriction);
      continue;
    }
    span.whole.rate = std::min(span.whole.rate, restriction.rate);
    span.whole.acceleration = std::min(span.whole.acceleration, restriction.acceleration);
  }
}

// Visits the spans on one side that begin within `distance`, each with the turn at its near end and
// how far away that is. The corner's own turn is left out.
template <class Visit>
void ShaperLimits::walk(std::size_t index, Side side, const double& distance, Visit visit) const {
  const double corner = spans_[index].station;
  for (std::size_t k = index; side == kAhead ? k < spans_.size() : k > 0;
       side == kAhead ? ++k : --k) {
    const double away = std::abs(spans_[k].station - corner);
    if (k != index && away >= distance) return;
    visit(spans_[side == kAhead ? k : k - 1], k == index ? Vec{} : spans_[k].turn, away);
  }
}

// The pulls are added whatever their directions. Those that cancel at one speed would not at the
// next. Their sum is convex between corners, so it is enough to look at each corner.
double ShaperLimits::miss_at(std::size_t index, double rate) const {
  double pull = spread_.pull(spans_[index].turn, kAhead, 0, rate);
  double bow = 0;
  double slant = 0;
  double stray = 0;
  for (const Side side : {kBehind, kAhead}) {
    walk(index, side, rate * spread_.extent(side),
         [&](const PacedSpan& span, const Vec& turn, double away) {
           if (away > 0) pull += spread_.pull(turn, side, away, rate);
           bow = std::max(bow, span.bow);
           slant = std::max(slant, span.slant);
           stray = std::max(stray, span.stray);
         });
  }
  // The stray counts once from the moves to their chord, and once back.
  return pull + bow * rate * rate + slant + 2 * stray;
}

double ShaperLimits::rate_for(std::size_t index, double top) const {
  if (miss_at(index, top) <= shares_.shaper) return top;
  const double highest = rung_below(top) + 1;
  const auto holds = [&](int down) {
    return miss_at(index, rate_on(highest - down)) <= shares_.shaper;
  };
  constexpr int kMostRungs = 1024;
  int fails = 0;
  int down = static_cast<int>(kRungsInAnOctave);
  for (; down < kMostRungs && !holds(down); down *= 2) fails = down;
  return rate_on(highest - least_that_holds(fails, down, holds));
}

Getaway ShaperLimits::getaway(std::size_t index, Side side) const {
  Getaway ramp;
  double distance = 0;
  walk(index, side, distance, [&](const PacedSpan& span, const Vec&, double) {
    const double allowed = std::min(slant_limit(span), span.most.acceleration);
    ramp = {std::max(ramp.rate, span.most.rate), std::max(ramp.acceleration, allowed),
            std::max(ramp.jerk, span.most.jerk)};
    distance = ramp.distance(spread_.duration());
  });
  return ramp;
}

// After a dwell as long as the shapers, the two sides of a corner no longer mix.
double ShaperLimits::dwell_for(std::size_t index) const {
  const PacedSpan& in = spans_[index - 1];
  const PacedSpan& out = spans_[index];
  const std::array ramps{getaway(index, kBehind), getaway(index, kAhead)};
  const double turn = norm(out.turn);
  const auto holds = [&](int steps) {
    const double dwell = spread_.duration() * steps / kDwellSteps;
    double bends = 0;  // of the path on each side, while the other still counts
    double stray = 0;
    std::array<double, 2> slants{};
    for (const Side side : {kBehind, kAhead}) {
      const double distance = ramps[side].distance(spread_.duration() - dwell);
      double curvature = 0;
      walk(index, side, distance, [&](const PacedSpan& span, const Vec& its_turn, double away) {
        bends += norm(its_turn) * (distance - away) / 2;
        curvature = std::max(curvature, span.curvature);
        slants[side] = std::max(slants[side], span.slant);
        stray = std::max(stray, span.stray);
      });
      bends += curvature * distance * distance / 4;
    }
    // Where shapers differ, each side's pull is off its line by up to its slant.
    const double overlap =
        spread_.overlap(in.last, ramps[kBehind], out.first, ramps[kAhead], dwell);
    const double at_corner = std::min(2 * overlap, turn * overlap + slants[0] + slants[1]);
    const double beside = std::min(1.0, turn) * overlap + std::max(slants[0], slants[1]);
    return std::max(at_corner, beside) + bends + 2 * stray <= shares_.shaper;
  };
  return spread_.duration() * least_that_holds(-1, kDwellSteps, holds) / kDwellSteps;
}

}  // namespace quadrant::path
