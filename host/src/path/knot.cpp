#include "host/src/path/knot.hpp"

#include "quadrant/motion/cubic.hpp"

namespace quadrant::path {
namespace {

constexpr double kContinuous = 1e-6;  // of the acceleration limit: a smaller step is rounding
constexpr double kOnTheLimit = 2e-11;

bool within(const Vec& values, double share, const Vec& limits) {
  const Vec excess = abs(values) - share * limits;
  return excess[0] <= 0 && excess[1] <= 0 && excess[2] <= 0 && excess[3] <= 0;
}

bool stays_in_travel(const Curve& cubic, double duration, const Vec& speed, const Space& space) {
  const Vec reach = duration * speed;
  for (int i = 0; i < kAxes; ++i) {
    if (cubic.p[i] - reach[i] >= space.low[i] && cubic.p[i] + reach[i] <= space.high[i]) continue;
    const Cubic::Range range =
        Cubic(cubic.p[i], cubic.d1[i], cubic.value(duration)[i], cubic.slope(duration)[i], duration)
            .range();
    if (range.min < space.low[i] - kOnTheLimit || range.max > space.high[i] + kOnTheLimit) {
      return false;
    }
  }
  return true;
}

}  // namespace

Leg one_cubic(const Knot& from, const Knot& to) {
  const double per_time = 1 / to.duration;
  const Vec gain = per_time * (to.velocity - from.velocity);
  const Vec lead = per_time * (per_time * (to.position - from.position) - from.velocity);
  Leg leg;
  leg.cubics[0] = {from.position, from.velocity, 6 * lead - 2 * gain,
                   per_time * (6 * gain - 12 * lead)};
  leg.durations[0] = to.duration;
  return leg;
}

Leg three_cubics(const Knot& from, const Knot& to) {
  const double per_time = 1 / to.duration;
  const Vec gain = per_time * (to.velocity - from.velocity);
  const Vec lead = per_time * (per_time * (to.position - from.position) - from.velocity);
  const Vec a = (3 * per_time) * (to.acceleration - from.acceleration);
  const Vec b = (9 * per_time) * (gain - from.acceleration);
  const Vec c = (27 * per_time) * (lead - 0.5 * from.acceleration);
  const Vec first = c - b + (1.0 / 3) * a;
  const Vec second = b - 0.5 * a - 2 * first;
  const double third = whole_time(to.duration / 3);
  const Curve early{from.position, from.velocity, from.acceleration, first};
  Curve middle = early.from(third);
  middle.d3 = second;
  Curve late = middle.from(third);
  late.d3 = a - first - second;
  return {{early, middle, late}, {third, third, to.duration - 2 * third}, 3};
}

Leg leg_between(const Knot& from, const Knot& to, const Space& space) {
  Leg leg = one_cubic(from, to);
  if (!space.smooth) return leg;
  const Vec step = max(abs(leg.cubics[0].d2 - from.acceleration),
                       abs(leg.cubics[0].second_derivative(to.duration) - to.acceleration));
  if (!within(step, kContinuous, space.acceleration)) leg = three_cubics(from, to);
  return leg;
}

int count_reversals(std::span<const Knot> knots, int axis, const Space& space) {
  int count = 0;
  double way = 0;
  double farthest = knots[0].position[axis];
  const auto pass = [&](double position) {
    const double gain = position - farthest;
    if (gain * way > 0) farthest = position;
    if (gain * way > 0 || std::abs(gain) <= space.hysteresis[axis]) return;
    ++count;
    way = gain > 0 ? 1 : -1;
    farthest = position;
  };
  for (std::size_t k = 1; k < knots.size(); ++k) {
    const Leg leg = leg_between(knots[k - 1], knots[k], space);
    for (int i = 0; i < leg.count; ++i) {
      const Curve& part = leg.cubics[i];
      const double h = leg.durations[i];
      const Cubic cubic(part.p[axis], part.d1[axis], part.value(h)[axis], part.slope(h)[axis], h);
      const Cubic::Reversals turns = cubic.reversals();
      for (int turn = 0; turn < turns.count; ++turn) pass(cubic.position(turns.times[turn]));
      pass(cubic.position(h));
    }
  }
  return count;
}

bool obeys_limits(const Leg& leg, double feed, const Space& space, bool check_travel) {
  const double fastest = kVelocityShare * feed * feed;
  for (int i = 0; i < leg.count; ++i) {
    const Curve& cubic = leg.cubics[i];
    const double h = leg.durations[i];
    if (!within(cubic.d3, kJerkShare, space.jerk) ||
        !within(max(abs(cubic.d2), abs(cubic.second_derivative(h))), kAccelerationShare,
                space.acceleration)) {
      return false;
    }
    const Vec speed = cubic.peak_slope(h);
    if (!within(speed, kVelocityShare, space.velocity)) return false;
    if (squared(space.linear * speed) > fastest &&
        cubic.peak_squared_slope(h, space.linear) > fastest &&
        larger(cubic.peak_squared_slope(h / 2, space.linear),
               cubic.from(h / 2).peak_squared_slope(h / 2, space.linear)) > fastest) {
      return false;
    }
    if (!check_travel) continue;
    const Curve carriage = space.reflected(cubic);
    if (!stays_in_travel(carriage, h, space.corexy ? carriage.peak_slope(h) : speed, space))
      return false;
  }
  return true;
}

}  // namespace quadrant::path
