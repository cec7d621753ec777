// One move of one axis at a steady speed, with a swept sine to add while it cruises.
#pragma once

#include <functional>
#include <numbers>
#include <vector>

#include "quadrant/motion/budget.hpp"

namespace quadrant {

inline constexpr double kTurn = 2 * std::numbers::pi;

inline constexpr double kLongestRow = 0.005;
inline constexpr double kRowsPerPeriod = 5;  // of a sweep, at least

struct Stroke {
  double velocity = 0;
  double ramp_time = 0;  // at each end; the acceleration rises and falls as sin²
  double cruise_time = 0;

  // The shortest ramps that keep within `limits`.
  static Stroke at(double velocity, double cruise_time, const Limits& limits);
  static Stroke over(double distance, const Limits& limits);

  double duration() const { return 2 * ramp_time + cruise_time; }
  double distance() const { return velocity * (ramp_time + cruise_time); }
  double position_at(double time) const;
  double velocity_at(double time) const;
};

// A sine whose frequency rises by a fixed ratio each second, and which fades in and out.
struct Sweep {
  double start_time = 0;
  double duration = 0;
  double from = 0;  // Hz
  double to = 0;
  std::function<double(double frequency)> amplitude;
  bool of_position = false;  // it is added to the command, and not to the drive

  double frequency_at(double time) const;
  double drive_at(double time) const;
};

// Every row lasts a whole number of `grain`s.
std::vector<Row> stroke_rows(int axis, double start, const Stroke& stroke, double grain,
                             const Sweep* sweep = nullptr);

}  // namespace quadrant
