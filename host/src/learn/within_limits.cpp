// The correction's acceleration is level within a row, so its limits are plain bounds on its
// velocities at the rows. Zero always lies within them.
#include "host/src/learn/within_limits.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "quadrant/motion/cubic.hpp"

namespace quadrant {
namespace {

constexpr double kLimitShare = 1 - 1e-6;
constexpr double kStill = 1e-3;  // of the top speed
constexpr double kHardStopTime = 0.05;

// The share of the correction's lag that is made up in one row, or in this time if that is longer.
constexpr double kCatchUp = 0.4;
constexpr double kCatchUpTime = 0.01;

struct Interval {
  double low = -kUnlimited;
  double high = kUnlimited;

  void narrow(double from, double to) {
    low = std::max(low, std::min(from, 0.0));
    high = std::min(high, std::max(to, 0.0));
  }
  double nearest(double value) const { return std::max(low, std::min(value, high)); }
};

Interval velocities_of(const Cubic& cubic, double duration) {
  const double peak =
      cubic.jerk() != 0 ? std::clamp(-cubic.acceleration(0) / cubic.jerk(), 0.0, duration) : 0;
  const auto [low, high] =
      std::minmax({cubic.velocity(0), cubic.velocity(peak), cubic.velocity(duration)});
  return {low, high};
}

}  // namespace

void keep_within_travel(std::vector<double>& trims, const std::vector<Row>& rows,
                        const std::vector<double>& times, int index, const Axis& axis) {
  constexpr double kNotice = 0.2;   // s
  constexpr double kMargin = 0.02;  // of the trim
  for (const int side : {1, -1}) {
    // The rows within the notice that no later one is as near the end as, the nearest first.
    std::deque<std::size_t> nearest;
    const auto room = [&](std::size_t row) {
      return side * ((side > 0 ? axis.max : axis.min) - rows[row].position[index]);
    };
    for (std::size_t row = 0, ahead = 0; row < rows.size(); ++row) {
      for (; ahead < rows.size() && times[ahead] <= times[row] + kNotice; ++ahead) {
        while (!nearest.empty() && room(nearest.back()) >= room(ahead)) nearest.pop_back();
        nearest.push_back(ahead);
      }
      while (times[nearest.front()] < times[row] - kNotice) nearest.pop_front();
      const double trim = side * trims[row];
      trims[row] = side * std::min(trim, room(nearest.front()) - kMargin * std::abs(trim));
    }
  }
}

void add_within_limits(std::vector<Row>& rows, int axis, const std::vector<double>& wanted,
                       const Limits& limits, const std::vector<bool>& rests,
                       const std::function<int(std::size_t row)>& direction_in) {
  const double fastest = kLimitShare * limits.velocity;
  const double hardest = kLimitShare * limits.acceleration;
  std::vector<Interval> speeds(rows.size());
  std::vector<Interval> changes(rows.size());  // of the speed, in the row that ends there
  double since_hard = kUnlimited;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const double duration = rows[i].duration;
    const Cubic cubic(rows[i - 1], rows[i], axis);
    const auto [least, most] = std::minmax({cubic.acceleration(0), cubic.acceleration(duration)});
    changes[i].narrow((-hardest - least) * duration, (hardest - most) * duration);
    // Braking at its limit, the axis could not get rid of any speed that was left over.
    since_hard = std::max(-least, most) > hardest / 2 ? 0 : since_hard + duration;
    const auto still = [&](std::size_t row) {
      return std::abs(rows[row].velocity[axis]) < kStill * fastest;
    };
    if (since_hard < kHardStopTime && still(i) && !still(i - 1)) speeds[i] = {0, 0};
    const Interval own = velocities_of(cubic, duration);
    const int direction = direction_in(i);
    for (Interval* end : {&speeds[i - 1], &speeds[i]}) {
      end->narrow((direction > 0 ? 0 : -fastest) - own.low,
                  (direction < 0 ? 0 : fastest) - own.high);
    }
  }
  for (std::size_t i = rows.size(); i-- > 0;) {
    if (rests[i]) speeds[i] = {0, 0};
    if (i > 0)
      speeds[i - 1].narrow(speeds[i].low - changes[i].high, speeds[i].high - changes[i].low);
  }

  double trim = 0;
  double speed = 0;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const double duration = rows[i].duration;
    const std::size_t next = std::min(i + 1, rows.size() - 1);
    const double span = duration + (next > i ? rows[next].duration : 0);
    const double slope = (wanted[next] - wanted[i - 1]) / span;
    const double lag = wanted[i] - trim - duration * (speed + slope) / 2;
    // No faster than it could stop again within that lag.
    const double hurry = std::min(kCatchUp * std::abs(lag) / std::max(span / 2, kCatchUpTime),
                                  std::sqrt(hardest * std::abs(lag) / 2));
    const double change =
        changes[i].nearest(speeds[i].nearest(slope + std::copysign(hurry, lag)) - speed);
    trim += duration * (speed + change / 2);
    speed = rests[i] ? 0 : speed + change;
    rows[i].position[axis] += trim;
    rows[i].velocity[axis] += speed;
  }
}

}  // namespace quadrant
