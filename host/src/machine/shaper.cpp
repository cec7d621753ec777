#include "quadrant/machine/shaper.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "quadrant/machine/motors.hpp"

namespace quadrant {
namespace {

// The extra-insensitive shaper leaves this much at its own frequency, and so covers a wider band.
constexpr double kEiResidual = 0.05;

double mean_delay(const std::vector<Impulse>& impulses) {
  double mean = 0;
  for (const Impulse& impulse : impulses) mean += impulse.share * impulse.time;
  return mean;
}

// For a mode with no damping, with times in its periods.
std::vector<Impulse> undamped_impulses(ShaperKind kind) {
  switch (kind) {
    case ShaperKind::kZv:
      return {{0, 1}, {0.5, 1}};
    case ShaperKind::kZvd:
      return {{0, 1}, {0.5, 2}, {1, 1}};
    case ShaperKind::kMzv:
      return {{0, 1}, {0.375, std::numbers::sqrt2}, {0.75, 1}};
    case ShaperKind::kEi:
      return {{0, 1 + kEiResidual}, {0.5, 2 * (1 - kEiResidual)}, {1, 1 + kEiResidual}};
    case ShaperKind::kNone:
      break;
  }
  return {{0, 1}};
}

}  // namespace

const char* name_of(ShaperKind kind) {
  constexpr std::array kNames{"none", "zv", "zvd", "mzv", "ei"};
  return kNames.at(static_cast<std::size_t>(kind));
}

// A later impulse has to cancel ringing that has died down, so it is smaller by as much.
std::vector<Impulse> impulses_of(const Shaper& shaper) {
  std::vector<Impulse> impulses = undamped_impulses(shaper.kind);
  if (shaper.kind == ShaperKind::kNone) return impulses;
  const double period = 1 / (shaper.frequency * std::sqrt(1 - shaper.damping * shaper.damping));
  const double decay = 2 * std::numbers::pi * shaper.frequency * shaper.damping;
  double sum = 0;
  for (Impulse& impulse : impulses) {
    impulse.time *= period;
    impulse.share *= std::exp(-decay * impulse.time);
    sum += impulse.share;
  }
  for (Impulse& impulse : impulses) impulse.share /= sum;
  return impulses;
}

double residual_vibration(const std::vector<Impulse>& impulses, double frequency, double damping) {
  const std::complex pole =
      2 * std::numbers::pi * frequency * std::complex(-damping, std::sqrt(1 - damping * damping));
  std::complex<double> ringing;
  for (const Impulse& impulse : impulses) {
    ringing += impulse.share * std::exp(pole * (impulses.back().time - impulse.time));
  }
  return std::abs(ringing);
}

Shaping shaping_of(const Machine& machine) {
  Shaping shaping;
  for (int i = 0; i < kAxes; ++i) {
    shaping.axes[i] = impulses_of(machine.axes[i].used() ? machine.axes[i].shaper : Shaper{});
    shaping.delay = std::max(shaping.delay, mean_delay(shaping.axes[i]));
  }
  for (std::vector<Impulse>& impulses : shaping.axes) {
    const double wait = shaping.delay - mean_delay(impulses);
    for (Impulse& impulse : impulses) impulse.time += wait;
    shaping.duration = std::max(shaping.duration, impulses.back().time);
  }
  return shaping;
}

bool shapers_mix(const Machine& machine, int axis) {
  const Shaper& x = machine.axes[0].shaper;
  const Shaper& y = machine.axes[1].shaper;
  const bool same = x.kind == y.kind && (x.kind == ShaperKind::kNone ||
                                         (x.frequency == y.frequency && x.damping == y.damping));
  return is_coupled(machine.kinematics, axis) && !same;
}

}  // namespace quadrant
