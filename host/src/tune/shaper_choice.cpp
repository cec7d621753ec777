#include "host/src/tune/shaper_choice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/src/tune/significant.hpp"
#include "host/src/tune/stroke.hpp"
#include "quadrant/machine/shaper.hpp"

namespace quadrant {
namespace {

// A frame's frequency changes with the load and with the place along the travel.
constexpr double kDrifts[] = {0.9, 0.95, 1, 1.05, 1.1};

// The planner slows down to make up for rounding, but nothing makes up for ringing. So a length of
// rounding is counted as this much of the same length of ringing.
constexpr double kRoundingCost = 0.05;

// A frequency that is no mode's own has to be this much better.
constexpr double kCompromiseCost = 1.15;
constexpr double kCompromiseStep = 1.01;

constexpr double kNegligibleRinging = 0.1;  // of the path's tolerance

// For a step of unit acceleration.
double amplitude_of(const Mode& mode) { return mode.share / std::pow(kTurn * mode.frequency, 2); }

double amplitude_of(const std::vector<Mode>& modes) {
  double sum = 0;
  for (const Mode& mode : modes) sum += amplitude_of(mode);
  return sum;
}

ShaperChoice judge_shaper(const Shaper& shaper, const std::vector<Mode>& modes) {
  const std::vector<Impulse> impulses = impulses_of(shaper);
  ShaperChoice choice{.shaper = shaper, .duration = impulses.back().time};
  for (const double drift : kDrifts) {
    double left = 0;
    for (const Mode& mode : modes) {
      left += amplitude_of(mode) / amplitude_of(modes) *
              residual_vibration(impulses, drift * mode.frequency, mode.damping);
    }
    if (drift == 1) choice.ringing_left = left;
    choice.ringing_left_off = std::max(choice.ringing_left_off, left);
  }
  double mean = 0;
  for (const Impulse& impulse : impulses) mean += impulse.share * impulse.time;
  for (const Impulse& impulse : impulses) {
    choice.rounding += impulse.share * std::pow(impulse.time - mean, 2) / 2;
  }
  return choice;
}

double cost_of(const ShaperChoice& choice, const std::vector<Mode>& modes) {
  return choice.ringing_left_off + kRoundingCost * choice.rounding / amplitude_of(modes);
}

ShaperChoice best_of_kind(ShaperKind kind, const std::vector<Mode>& modes) {
  ShaperChoice best;
  double least = kUnlimited;
  const auto weigh = [&](double frequency, double damping, double handicap) {
    frequency = std::clamp(frequency, kLowestShaperFrequency, kHighestShaperFrequency);
    damping = std::min(std::round(1000 * damping) / 1000, kMostShaperDamping);
    const ShaperChoice choice = judge_shaper({kind, significant(frequency), damping}, modes);
    const double cost = handicap * cost_of(choice, modes);
    if (cost >= least) return;
    least = cost;
    best = choice;
  };
  for (const Mode& mode : modes) weigh(mode.frequency, mode.damping, 1);
  const double damping = best.shaper.damping;
  const auto [low, high] = std::ranges::minmax(modes, {}, &Mode::frequency);
  const double steps = std::log(high.frequency / low.frequency) / std::log(kCompromiseStep);
  for (int step = 1; step < steps; ++step) {
    weigh(low.frequency * std::pow(kCompromiseStep, step), damping, kCompromiseCost);
  }
  return best;
}

}  // namespace

std::vector<ShaperChoice> compare_shapers(const std::vector<Mode>& modes) {
  using enum ShaperKind;
  std::vector<ShaperChoice> choices;
  for (const ShaperKind kind : {kZv, kMzv, kZvd, kEi}) choices.push_back(best_of_kind(kind, modes));
  std::ranges::sort(choices, {},
                    [&](const ShaperChoice& choice) { return cost_of(choice, modes); });
  return choices;
}

void recommend_shaper(AxisRinging& ringing, const Machine& machine) {
  const Axis& axis = machine.axes[ringing.axis];
  ringing.amplitude = axis.max_acceleration * amplitude_of(ringing.modes);
  const double count = 1 / axis.scale;
  const double negligible = axis.rotary
                                ? kNegligibleRinging * count
                                : std::min(kNegligibleRinging * machine.path.tolerance, count);
  // Someone who brings a recording has asked for a shaper, and may mean to raise the acceleration.
  const bool asked = ringing.sensor == RingingSensor::kAccelerometer;
  if (ringing.modes.empty() || (!asked && ringing.amplitude < negligible)) {
    if (axis.shaper.kind == ShaperKind::kNone) return;
    ringing.notes.push_back(fmt::format("the {} shaper is left as it is, though it seems needless",
                                        name_of(axis.shaper.kind)));
    return;
  }
  ringing.choices = compare_shapers(ringing.modes);
  predict_spectrum(ringing);
}

void predict_spectrum(AxisRinging& ringing) {
  const std::vector<Impulse> impulses = impulses_of(ringing.choices[0].shaper);
  ringing.after = ringing.before;
  for (std::size_t i = 0; i < ringing.after.frequency.size(); ++i) {
    ringing.after.amplitude[i] *= residual_vibration(impulses, ringing.after.frequency[i], 0);
  }
}

}  // namespace quadrant
