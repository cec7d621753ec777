#include "host/src/learn/axis_lesson.hpp"

#include <algorithm>
#include <cmath>

#include "quadrant/motion/budget.hpp"

namespace quadrant {
namespace {

// What varies faster than this, or within this share of the gap, does not repeat: a slide that
// sticks and slips does so at other places each time.
constexpr double kSmoothingTime = 0.02;
constexpr double kSmoothingGapShare = 0.03;

// A slide has moved once it has gone this many times the noise.
constexpr double kMovedNoises = 4;

// The part of a take-up, on either side of its middle, in which the motor is well off both flanks.
constexpr double kFreeShare = 0.35;
constexpr double kShortestJoint = 0.06;  // s
constexpr double kUsualCrossing = 0.4;   // s, for a gap that the controller does not know of
constexpr double kNudge = 4;             // times the hysteresis
constexpr double kNudgeShare = 0.1;      // of what the table does just before, which may lag
constexpr double kWorthMoving = 0.6;     // a turn, for this share of the error

double quintic(double u) {
  u = std::clamp(u, 0.0, 1.0);
  return u * u * u * (10 + u * (6 * u - 15));
}

// A weighted mean about each value, which falls off by e for each unit of `steps` between.
std::vector<double> smoothed(const std::vector<double>& values, std::vector<double> weights,
                             const std::vector<double>& steps) {
  std::vector<double> sums(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) sums[i] = values[i] * weights[i];
  for (std::vector<double>* series : {&sums, &weights}) {
    std::vector<double>& each = *series;
    std::vector<double> ahead(each.size());
    for (std::size_t i = each.size() - 1; i > 0; --i)
      ahead[i - 1] = (ahead[i] + each[i]) * std::exp(-steps[i]);
    for (std::size_t i = 1; i < each.size(); ++i) each[i] += each[i - 1] * std::exp(-steps[i]);
    for (std::size_t i = 0; i < each.size(); ++i) each[i] += ahead[i];
  }
  for (std::size_t i = 0; i < sums.size(); ++i) sums[i] = weights[i] > 0 ? sums[i] / weights[i] : 0;
  return sums;
}

}  // namespace

AxisLesson::AxisLesson(const std::vector<Row>& rows, const std::vector<double>& times, int axis,
                       const Settings& settings)
    : rows_(&rows), times_(&times), axis_(axis), settings_(settings) {
  Stroke stroke{0, 0, 0, 0};
  for (std::size_t row = 1; row < rows.size(); ++row) {
    const double onward = position(row) - position(stroke.last);
    if (stroke.direction == 0) {
      if (std::abs(onward) <= kNudge * settings.hysteresis) continue;
      stroke.direction = onward > 0 ? 1 : -1;
      under_way_ = row;
    }
    if (onward * stroke.direction < -settings.hysteresis) {
      const std::size_t farthest = stroke.last;
      stroke.last = best_turn(farthest, std::max(stroke.first, stroke.farthest) + 1);
      strokes_.push_back(stroke);
      row = std::max(row, stroke.last + 1);
      stroke = {stroke.last, row, farthest, -stroke.direction};
    } else if (onward * stroke.direction >= 0) {
      stroke.last = row;
    }
  }
  stroke.last = rows.size() - 1;
  strokes_.push_back(stroke);
  for (Stroke& each : strokes_) each.trims.resize(each.last - each.first + 1);
}

std::size_t AxisLesson::first_row_from(double when) const {
  const auto row =
      static_cast<std::size_t>(std::ranges::lower_bound(*times_, when) - times_->begin());
  return std::min(row, times_->size() - 1);
}

// A slide waits while its motor crosses the gap. That costs least where the job itself moves least:
// in a wait, or on the gentler side of a turn that is hard on one side only.
std::size_t AxisLesson::best_turn(std::size_t farthest, std::size_t earliest) const {
  const double half = (settings_.take_up_time > 0 ? settings_.take_up_time : kUsualCrossing) / 2;
  const auto cost = [&](std::size_t turn) {
    const auto away = [&](double when) {
      return std::abs(position(first_row_from(when)) - position(farthest));
    };
    return std::max(away(time(turn) - half), away(time(turn) + half));
  };
  // It stays within the stroke that follows.
  const auto leaves = [&](std::size_t row) {
    return row <= farthest || std::abs(position(row + 1) - position(farthest)) >=
                                  std::abs(position(row) - position(farthest));
  };
  std::size_t best = farthest;
  for (std::size_t turn = std::max(earliest, first_row_from(time(farthest) - half));
       turn + 1 < times_->size() && time(turn) <= time(farthest) + half && leaves(turn); ++turn) {
    if (cost(turn) < cost(best)) best = turn;
  }
  return cost(best) < kWorthMoving * cost(farthest) ? best : farthest;
}

// The controller centres its take-up on the table's farthest point, which must not move. So a step
// onward is made before the turn, and a step back after it.
AxisLesson::Joint AxisLesson::joint(std::size_t index) const {
  const Stroke& stroke = strokes_[index];
  const double turn = time(stroke.first);
  const double step = stroke.trims.front() - (index > 0 ? strokes_[index - 1].trims.back() : 0);
  const double least = std::sqrt(kTakeUpAcceleration * std::abs(step) / settings_.acceleration);
  const double length = std::max({least, kFreeShare * settings_.take_up_time, kShortestJoint});
  double before = 0.5;
  if (settings_.take_up_time > 0) before = step * stroke.direction < 0 ? 1 : 0;
  if (index == 0) before = 0;
  return {turn - before * length, turn + (1 - before) * length, step};
}

// Only a slide that is being pushed tells where its motor should have been.
std::vector<double> AxisLesson::weights(std::size_t index, const std::vector<RowError>& errors,
                                        double noise) const {
  const Stroke& stroke = strokes_[index];
  const double half = settings_.take_up_time / 2;
  const double from =
      index > 0 ? std::max(joint(index).to, time(std::max(stroke.first, stroke.farthest)) + half)
                : 0;
  const double to = index + 1 < strokes_.size()
                        ? std::min(joint(index + 1).from,
                                   time(std::min(stroke.last, strokes_[index + 1].farthest)) - half)
                        : kUnlimited;
  const double moved = kMovedNoises * noise + 2 * settings_.count;

  std::vector<double> weights(stroke.trims.size());
  double farthest_back = kUnlimited;
  bool pushed = stroke.direction == 0;
  for (std::size_t row = stroke.first; row <= stroke.last; ++row) {
    if (errors[row].count == 0) continue;
    const double slide = (position(row) + errors[row].mean()) * stroke.direction;
    if (pushed && time(row) >= from && time(row) <= to)
      weights[row - stroke.first] = errors[row].count;
    farthest_back = std::min(farthest_back, slide);
    pushed = pushed || slide > farthest_back + moved;
  }
  return weights;
}

void AxisLesson::study(const std::vector<RowError>& errors, double noise, double breadth) {
  std::vector<std::vector<double>> changes;
  for (std::size_t index = 0; index < strokes_.size(); ++index) {
    const Stroke& stroke = strokes_[index];
    const std::vector<double> trust = weights(index, errors, noise);
    std::vector<double> values(trust.size());
    std::vector<double> steps(trust.size());
    for (std::size_t i = 0; i < trust.size(); ++i) {
      const std::size_t row = stroke.first + i;
      if (trust[i] == 0) continue;
      values[i] = errors[row].mean() + errors[row].held_back;
      if (i == 0) continue;
      steps[i] = (time(row) - time(row - 1)) / (breadth * kSmoothingTime);
      if (settings_.gap == 0) continue;
      const double way = std::abs(position(row) - position(row - 1));
      steps[i] = std::min(steps[i], way / (breadth * kSmoothingGapShare * settings_.gap));
    }
    changes.push_back(std::ranges::max(trust) > 0 ? smoothed(values, trust, steps)
                                                  : std::vector<double>{});
  }
  for (std::size_t index = 0; index < strokes_.size(); ++index) {
    std::vector<double>& trims = strokes_[index].trims;
    for (std::size_t i = 0; i < changes[index].size(); ++i) trims[i] -= changes[index][i];
    // A stroke too short to move the slide goes on as the one before it ended.
    if (changes[index].empty() && index > 0)
      std::ranges::fill(trims, strokes_[index - 1].trims.back());
  }
}

std::vector<double> AxisLesson::correction() const {
  std::vector<double> trims(rows_->size());
  for (const Stroke& stroke : strokes_) {
    std::ranges::copy(stroke.trims, trims.begin() + static_cast<std::ptrdiff_t>(stroke.first));
  }
  const auto blend = [&](const Joint& joint, std::size_t turn) {
    const auto [from, to, step] = joint;
    for (std::size_t row = first_row_from(from); row < trims.size() && time(row) <= to; ++row) {
      trims[row] += step * (quintic((time(row) - from) / (to - from)) - (row >= turn ? 1 : 0));
    }
  };
  for (std::size_t index = 0; index < strokes_.size(); ++index) {
    const Stroke& stroke = strokes_[index];
    blend(joint(index), stroke.first);
    if (index == 0 || settings_.take_up_time == 0) continue;
    // A nudge out and back makes the turn one that the controller sees, even in a wait.
    const double turn = time(stroke.first);
    const double short_of = position(stroke.farthest) - position(stroke.first);
    const double onward = std::max(-stroke.direction * joint(index).step, 0.0);
    const double nudge =
        (kNudge * settings_.hysteresis + kNudgeShare * (std::abs(short_of) + onward)) *
        stroke.direction;
    const double farthest = time(stroke.farthest);
    blend({std::min(turn - kShortestJoint, farthest), turn, -nudge}, stroke.first);
    blend({turn, std::max(turn + kShortestJoint, farthest), nudge}, stroke.first);

    // Between the job's turn and the table's, the table waits at the job's farthest point.
    const double half = settings_.take_up_time / 2;
    const auto [from, to] = std::minmax(stroke.first, stroke.farthest);
    for (std::size_t row = first_row_from(turn - half);
         row < trims.size() && time(row) <= turn + half; ++row) {
      if (row >= from && row <= to) {
        trims[row] += position(stroke.farthest) - position(row);
      } else if ((row > to) == (turn > farthest)) {
        trims[row] += short_of * (1 - quintic(std::abs(time(row) - turn) / half));
      }
    }
  }
  return trims;
}

int AxisLesson::direction_in(std::size_t row) const {
  // The approach comes from the side that the table first moves away from.
  if (settings_.take_up_time == 0 && row > under_way_) return 0;
  return std::ranges::lower_bound(strokes_, row, {}, &Stroke::last)->direction;
}

}  // namespace quadrant
