#include "host/src/learn/pass_record.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "quadrant/machine/motors.hpp"
#include "quadrant/motion/cubic.hpp"

namespace quadrant {
namespace {

constexpr double kPlottedSpans = 1500;

}  // namespace

PassRecord::PassRecord(const Machine& machine, AxisMask axes, const std::vector<double>& times,
                       const std::vector<Row>& wanted, const std::vector<Row>& running)
    : machine_(machine),
      axes_(axes),
      judged_(axes),
      times_(times),
      wanted_(wanted),
      running_(running) {
  AxisMask linear = 0;
  for (int i = 0; i < kAxes; ++i) {
    if (!has_axis(axes, i)) continue;
    errors_[i].resize(times.size());
    linear |= machine.axes[i].rotary ? 0 : 1U << i;
  }
  if (linear != 0) judged_ = linear;
}

// Holds, overrides and the ramps at the ends all show in the time base's rate.
void PassRecord::follow(const JobSample& sample) {
  if (last_) path_time_ += (sample.time - last_->time) * (sample.rate + last_->rate) / 2;
  last_ = sample;
  const auto offset = [&](double time, bool to_velocity, int axis) {
    const Cubic cubic(running_[row_ - 1], running_[row_], axis);
    return to_velocity ? cubic.velocity(time - times_[row_ - 1])
                       : cubic.position(time - times_[row_ - 1]);
  };
  while (row_ + 1 < times_.size() && times_[row_] < path_time_) ++row_;

  // The rate has few digits, so over a long job the command itself has to keep the time true.
  double ahead = 0;
  double speed = 0;
  for (int i = 0; i < kAxes; ++i) {
    if (!has_axis(axes_, i)) continue;
    const Axis& axis = machine_.axes[i];
    const double velocity = offset(path_time_, true, i) / axis.max_velocity;
    ahead += velocity * (sample.command[i] - offset(path_time_, false, i)) / axis.max_velocity;
    speed += velocity * velocity;
  }
  constexpr double kAtRest = 1e-4;
  constexpr double kMostNudge = 1e-4;  // s
  path_time_ += std::clamp(ahead / (speed + kAtRest), -kMostNudge, kMostNudge);
}

void PassRecord::add(const JobSample& sample) {
  follow(sample);
  const double into = std::clamp(path_time_ - times_[row_ - 1], 0.0, running_[row_].duration);
  Axes error{};
  double squares = 0;
  for (int i = 0; i < kAxes; ++i) {
    if (!has_axis(axes_, i)) continue;
    const double correction = Cubic(running_[row_ - 1], running_[row_], i).position(into) -
                              Cubic(wanted_[row_ - 1], wanted_[row_], i).position(into);
    error[i] = sample.actual[i] - (sample.command[i] - correction);
    figures_.peak[i] = std::max(figures_.peak[i], std::abs(error[i]));
    figures_.rms[i] += error[i] * error[i];
    if (has_axis(judged_, i)) squares += error[i] * error[i];
  }
  figures_.worst = std::max(figures_.worst, std::sqrt(squares));
  figures_.typical += squares;

  const bool new_span = figures_.times.empty() ||
                        path_time_ >= figures_.times.back() + times_.back() / kPlottedSpans / 2;
  if (new_span)
    figures_.times.insert(figures_.times.end(),
                          {path_time_, path_time_ + times_.back() / kPlottedSpans / 2});
  const std::size_t nearest = 2 * into < running_[row_].duration ? row_ - 1 : row_;
  const Axes of_motors = to_motors(machine_.kinematics, error);
  for (int i = 0; i < kAxes; ++i) {
    if (!has_axis(axes_, i)) continue;
    errors_[i][nearest].sum += of_motors[i];
    ++errors_[i][nearest].count;
    roughness_[i] += std::abs(of_motors[i] - 2 * latest_[0][i] + latest_[1][i]);
    std::vector<double>& plotted = figures_.errors[i];
    if (new_span) plotted.insert(plotted.end(), 2, error[i]);
    plotted.end()[-2] = std::min(plotted.end()[-2], error[i]);
    plotted.back() = std::max(plotted.back(), error[i]);
  }
  latest_ = {of_motors, latest_[0]};
  ++count_;
}

// The second difference of white noise has a mean size of √(12/π) standard deviations.
double PassRecord::noise(int motor) const {
  return roughness_[motor] / std::max(count_, 1.0) / std::sqrt(12 / std::numbers::pi);
}

LearningPass PassRecord::figures() const {
  LearningPass figures = figures_;
  for (double& squares : figures.rms) squares = std::sqrt(squares / std::max(count_, 1.0));
  figures.typical = std::sqrt(figures.typical / std::max(count_, 1.0));
  return figures;
}

}  // namespace quadrant
