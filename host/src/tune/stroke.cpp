#include "host/src/tune/stroke.hpp"

#include <algorithm>
#include <cmath>

#include "quadrant/link/controller.hpp"

namespace quadrant {
namespace {

constexpr double kShortestRamp = 0.1;
constexpr double kFadeShare = 0.03;

double ramp_distance(double time, double ramp) {
  const double u = std::clamp(time / ramp, 0.0, 1.0);
  return ramp * (u * u / 2 + (std::cos(kTurn * u) - 1) / (kTurn * kTurn)) +
         std::max(time - ramp, 0.0);
}

double ramp_speed(double time, double ramp) {
  const double u = std::clamp(time / ramp, 0.0, 1.0);
  return u - std::sin(kTurn * u) / kTurn;
}

}  // namespace

Stroke Stroke::at(double velocity, double cruise_time, const Limits& limits) {
  const double speed = std::abs(velocity);
  const double for_jerk = limits.jerk > 0 ? std::sqrt(kTurn * speed / limits.jerk) : 0;
  return {velocity, std::max({2 * speed / limits.acceleration, for_jerk, kShortestRamp}),
          cruise_time};
}

Stroke Stroke::over(double distance, const Limits& limits) {
  const double speed =
      std::min(limits.velocity, std::sqrt(std::abs(distance) * limits.acceleration / 2));
  Stroke stroke = at(speed, 0, limits);
  stroke.cruise_time = speed > 0 ? std::max(std::abs(distance) / speed - stroke.ramp_time, 0.0) : 0;
  stroke.velocity = distance / (stroke.ramp_time + stroke.cruise_time);
  return stroke;
}

double Stroke::position_at(double time) const {
  return velocity * (ramp_distance(time, ramp_time) -
                     ramp_distance(time - ramp_time - cruise_time, ramp_time));
}

double Stroke::velocity_at(double time) const {
  return velocity *
         (ramp_speed(time, ramp_time) - ramp_speed(time - ramp_time - cruise_time, ramp_time));
}

double Sweep::frequency_at(double time) const {
  return from * std::pow(to / from, (time - start_time) / duration);
}

double Sweep::drive_at(double time) const {
  const double share = (time - start_time) / duration;
  if (share <= 0 || share >= 1) return 0;
  const double frequency = frequency_at(time);
  const double turns = (frequency - from) * duration / std::log(to / from);
  return ramp_speed(std::min(share, 1 - share), kFadeShare) * amplitude(frequency) *
         std::sin(kTurn * turns);
}

std::vector<Row> stroke_rows(int axis, double start, const Stroke& stroke, double grain,
                             const Sweep* sweep) {
  std::vector<Row> rows;
  double step = 0;
  // NOLINTNEXTLINE(bugprone-float-loop-counter): the rows differ in length
  for (double time = 0; time - step < stroke.duration(); time += step) {
    Row& row = rows.emplace_back(Row{.duration = step});
    row.position[axis] = start + stroke.position_at(time);
    row.velocity[axis] = stroke.velocity_at(time);
    step = kLongestRow;
    if (sweep != nullptr) {
      constexpr double kInstant = 1e-6;
      const int column = sweep->of_position ? axis : drive_column(axis);
      row.position[column] += sweep->drive_at(time);
      row.velocity[column] +=
          (sweep->drive_at(time + kInstant) - sweep->drive_at(time - kInstant)) / (2 * kInstant);
      if (time < sweep->start_time + sweep->duration) {
        step = std::min(step, 1 / (kRowsPerPeriod * sweep->frequency_at(time)));
      }
    }
    step = std::max(std::floor(step / grain), 1.0) * grain;
  }
  return rows;
}

}  // namespace quadrant
