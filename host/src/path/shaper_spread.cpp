#include "host/src/path/shaper_spread.hpp"

#include <algorithm>
#include <cmath>

namespace quadrant::path {
namespace {

constexpr int kHalvingsToOverlap = 10;

double sign_of(ShaperSpread::Side side) { return side == ShaperSpread::kAhead ? 1 : -1; }

// What an acceleration at `time` from the mean delay adds to the shaped position: the Peano kernel
// of the impulses.
double kernel_at(const std::vector<Impulse>& impulses, double time) {
  double sum = -std::max(0.0, -time);
  for (const Impulse& impulse : impulses) sum += impulse.share * std::max(0.0, impulse.time - time);
  return sum;
}

// The area between two kernels, whose difference is straight from one impulse to the next.
double area_between(const std::vector<Impulse>& a, const std::vector<Impulse>& b) {
  std::vector<double> times;
  for (const Impulse& impulse : a) times.push_back(impulse.time);
  for (const Impulse& impulse : b) times.push_back(impulse.time);
  std::ranges::sort(times);
  double area = 0;
  for (std::size_t i = 1; i < times.size(); ++i) {
    const double from = kernel_at(a, times[i - 1]) - kernel_at(b, times[i - 1]);
    const double to = kernel_at(a, times[i]) - kernel_at(b, times[i]);
    const double height =
        from * to < 0 ? (from * from + to * to) / std::abs(from - to) : std::abs(from + to);
    area += height / 2 * (times[i] - times[i - 1]);
  }
  return area;
}

}  // namespace

double Getaway::distance(double time) const {
  if (time <= 0) return 0;
  const double rise = acceleration / jerk;  // the time in which the acceleration builds up
  const double ramp =
      rate < acceleration * rise / 2 ? std::sqrt(2 * rate / jerk) : rise / 2 + rate / acceleration;
  const double t = std::min(time, ramp);
  const double gained =
      t < rise ? jerk * t * t * t / 6 : acceleration * (t * t / 2 - t * rise / 2 + rise * rise / 6);
  return gained + rate * (time - t);
}

ShaperSpread::ShaperSpread(const Machine& machine) {
  const Shaping shaping = shaping_of(machine);
  axes_ = shaping.axes;
  for (int i = 0; i < kAxes; ++i) {
    for (Impulse& impulse : axes_[i]) {
      impulse.time = shaping.delay - impulse.time;
      extent_[kAhead] = std::max(extent_[kAhead], impulse.time);
      extent_[kBehind] = std::max(extent_[kBehind], -impulse.time);
      half_variance_[i] += impulse.share * impulse.time * impulse.time / 2;
      lead_[i] += impulse.share * std::max(0.0, impulse.time);
    }
    for (int k = 0; k < i; ++k) mismatch_[i][k] = area_between(axes_[i], axes_[k]);
  }
}

double ShaperSpread::pull(const Vec& turn, Side side, double distance, double rate) const {
  Vec pulled;
  for (int i = 0; i < kAxes; ++i) {
    if (turn[i] == 0) continue;
    for (const Impulse& impulse : axes_[i]) {
      pulled[i] += impulse.share * larger(0, sign_of(side) * impulse.time * rate - distance);
    }
  }
  return norm(turn * pulled);
}

// Each axis is moved along the line by its own amount, and what they have in common does no harm.
// Lagrange's identity gives the rest.
double ShaperSpread::skew(const Vec& direction, AxisMask plane) const {
  double sum = 0;
  for (int i = 0; i < kAxes; ++i) {
    for (int k = 0; k < i; ++k) {
      const double most = has_axis(plane, i) && has_axis(plane, k) ? 0.5 : 1;  // sin × cos
      const double part = most * direction[i] * direction[k] * mismatch_[i][k];
      sum += part * part;
    }
  }
  return std::sqrt(sum);
}

int ShaperSpread::kinds_among(AxisMask axes) const {
  int kinds = 0;
  for (int i = 0; i < kAxes; ++i) {
    bool is_new = has_axis(axes, i);
    for (int k = 0; k < i; ++k) is_new = is_new && !(has_axis(axes, k) && mismatch_[i][k] == 0);
    kinds += is_new ? 1 : 0;
  }
  return std::max(kinds, 1);
}

// `time` counts from the stop, towards `side`.
double ShaperSpread::mean_distance(const Vec& direction, const Getaway& ramp, Side side,
                                   double time) const {
  Vec mean;
  for (int i = 0; i < kAxes; ++i) {
    if (direction[i] == 0) continue;
    for (const Impulse& impulse : axes_[i]) {
      mean[i] += impulse.share * ramp.distance(time + sign_of(side) * impulse.time);
    }
  }
  return norm(direction * mean);
}

double ShaperSpread::overlap(const Vec& in, const Getaway& braking, const Vec& out,
                             const Getaway& leaving, double dwell) const {
  double early = -extent_[kAhead];  // from the end of the dwell
  double late = extent_[kBehind] - dwell;
  if (late <= early) return 0;
  double least = kUnlimited;
  for (int i = 0; i < kHalvingsToOverlap; ++i) {
    const double time = (early + late) / 2;
    const double left = mean_distance(in, braking, kBehind, -dwell - time);
    const double gone = mean_distance(out, leaving, kAhead, time);
    (left > gone ? early : late) = time;
    least = std::min(least, std::max(left, gone));
  }
  return least;
}

}  // namespace quadrant::path
