#include "host/src/calibrate/survey.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/src/path/one_move.hpp"
#include "host/src/tune/creep.hpp"
#include "quadrant/path/planner.hpp"

namespace quadrant {
namespace {

constexpr int kAveraged = 32;
constexpr double kPollTime = 0.05;

// A slide that is stopped hard coasts on into its gap.
constexpr double kBrakingShare = 0.5;

// How much more a reading's deviation may differ from the last than the lost motion explains. A
// typed one is asked for again, but a gauge's ends the test.
constexpr double kLikelyPitchError = 0.002;
constexpr double kWorstGaugeScale = 0.05;

// Nearly at its top speed, a slide is bent by its friction alone.
constexpr double kCruiseShare = 0.98;
constexpr double kReadingsInAPass = 8000;
constexpr double kShortestPeriod = 0.4e-3;
constexpr double kLongestPeriod = 5e-3;
constexpr int kCreepSteps = 24;

}  // namespace

Survey::Survey(Controller& controller, const CalibrateOptions& options)
    : controller_(controller),
      options_(options),
      slides_(controller.machine(),
              options.gauge == Gauge::kInstrument ? controller.transport().instrument() : nullptr),
      start_(controller.sample()),
      home_(start_.command) {}

double Survey::noise() const { return noise_ / std::sqrt(kAveraged); }

void Survey::go_home() {
  move_to(home_);
  headings_ = {};  // the machine may be set up afresh there
}

// An axis that does not turn round has no take-up to leave velocity for.
void Survey::move_to(const Axes& end, const Pace& pace) {
  const Machine& machine = controller_.machine();
  const Axes start = controller_.sample().command;
  double length = 0;
  for (int i = 0; i < kAxes; ++i) length = std::hypot(length, end[i] - start[i]);
  double braking = kUnlimited;
  Machine gentle = machine;
  gentle.path = {.tolerance = gentle.path.tolerance};
  StreamOptions stream{.peaks = std::array<Limits, kAxes>{}, .sample_period = pace.sample_period};
  for (int i = 0; i < kAxes; ++i) {
    Axis& axis = gentle.axes[i];
    if (!axis.used()) continue;
    Limits& limits = (*stream.peaks)[i] = planning_limits(machine, i);
    const double way = std::trunc((end[i] - start[i]) * axis.scale);
    if (way * std::exchange(headings_[i], way) > 0)
      limits.velocity = table_limits(machine, i).velocity;
    if (way != 0) {
      braking = std::min(
          braking, kBrakingShare * limits.acceleration * length / std::abs(end[i] - start[i]));
    }
    axis.compensation = {};
    if (axis.second_motor) axis.second_motor->compensation = {};
    axis.max_velocity = limits.velocity;
    axis.max_acceleration = limits.acceleration;
    axis.max_jerk = limits.jerk;
    // The targets have been checked, but the machine may start from outside its travel.
    axis.min = -kUnlimited;
    axis.max = kUnlimited;
  }
  const Move move{.end = end,
                  .feed = pace.speed,
                  .rapid = pace.speed == kUnlimited,
                  .stop_after = true,
                  .deceleration = braking,
                  .knife = false};
  const auto rows = plan_path(std::make_unique<OneMove>(move), gentle, start);
  if (options_.on_progress) {
    stream.on_progress = [&](const StreamProgress&) { options_.on_progress(stage_); };
  }
  if (pace.watch) {
    stream.on_sample = [&](const StreamSample& sample) {
      if (Axes slides{}; slides_.read(sample, slides)) pace.watch(sample, slides);
    };
  }
  if (!controller_.stream(*rows, stream).completed) throw Interrupted("calibration was stopped");
}

Axes Survey::along(const AxisPlan& plan, double position) const {
  Axes point = home_;
  point[plan.axis] = position;
  return point;
}

// In a dual loop a sample gives the slide for the motor, which is left to its raw count.
double Survey::motor_of(const Sample& sample, int axis) const {
  const Axis& settings = controller_.machine().axes[axis];
  if (!settings.has_dual_loop()) return sample.motor[axis];
  return start_.motor[axis] +
         static_cast<std::int32_t>(sample.encoders[axis] - start_.encoders[axis]) / settings.scale;
}

void Survey::cruise_to(const AxisPlan& plan, double position, double speed,
                       std::vector<TrackPoint>& track) {
  const int axis = plan.axis;
  speed = std::min(speed, table_limits(controller_.machine(), axis).velocity);
  Pace pace{speed, std::clamp((plan.to - plan.from) / speed / kReadingsInAPass, kShortestPeriod,
                              kLongestPeriod)};
  std::optional<StreamSample> last;
  pace.watch = [&](const StreamSample& sample, const Axes& slides) {
    const double moved = last ? sample.command[axis] - last->command[axis] : 0;
    if (moved != 0 && std::abs(moved) >= kCruiseShare * speed * (sample.time - last->time) &&
        sample.command[axis] >= plan.from && sample.command[axis] <= plan.to) {
      track.push_back({motor_of(sample, axis), slides[axis], moved > 0 ? 1 : -1});
      spacing_ = std::abs(moved);
    }
    last = sample;
  };
  move_to(along(plan, position), pace);
}

void Survey::wait(double seconds) {
  const double end = controller_.transport().now() + seconds;
  while (controller_.transport().now() < end) {
    if (options_.on_progress) options_.on_progress(stage_);
    controller_.wait(std::min(kPollTime, seconds));
  }
}

Survey::Stop Survey::read_gauge() {
  Stop stop;
  Axes squares{};
  for (int i = 0; i < kAveraged; ++i) {
    const Sample sample = controller_.sample();
    Axes actual{};
    if (!slides_.read(sample, actual)) {
      throw MachineError("no_reading", "the instrument gave no reading; check its sync cable");
    }
    for (int axis = 0; axis < kAxes; ++axis) {
      const double deviation = actual[axis] - sample.command[axis];
      stop.deviation[axis] += deviation / kAveraged;
      squares[axis] += deviation * deviation / kAveraged;
      stop.following_error[axis] += sample.error[axis] / kAveraged;
      stop.motor[axis] += motor_of(sample, axis) / kAveraged;
      stop.command[axis] = sample.command[axis];
    }
  }
  for (int axis = 0; axis < kAxes; ++axis) {
    if (controller_.machine().axes[axis].rotary) continue;
    const double variance = squares[axis] - stop.deviation[axis] * stop.deviation[axis];
    noise_ = std::max(noise_, std::sqrt(std::max(variance, 0.0)));
  }
  return stop;
}

Survey::Stop Survey::read_stop(const AxisPlan& plan, double target, int direction) {
  wait(options_.dwell);
  if (options_.gauge == Gauge::kNone) return {};
  if (reads_on_the_move()) return read_gauge();

  const Sample sample = controller_.sample();
  Stop stop{.following_error = sample.error, .command = along(plan, target)};
  stop.motor[plan.axis] = motor_of(sample, plan.axis);
  if (options_.gauge == Gauge::kPolled) {
    stop.deviation[plan.axis] = poll_gauge(plan, target);
    return stop;
  }
  Question question{
      .place = fmt::format("{} at {:.10g} {}, going {}", kAxisNames[plan.axis], target,
                           base_name(position_measure(controller_.machine(), plan.axis)),
                           direction > 0 ? '+' : '-'),
      .axis = plan.axis,
      .nominal = target,
      .likely = target + last_given_.value_or(0)};
  if (last_given_) question.tolerance = plan.overrun + kLikelyPitchError * (plan.to - plan.from);
  last_given_ = stop.deviation[plan.axis] = options_.ask(question) - target;
  return stop;
}

// Returns the deviation.
double Survey::poll_gauge(const AxisPlan& plan, double target) {
  const double reading = options_.read(plan.axis);
  controller_.wait(0);
  const double deviation = reading - target;
  const double moved = target - std::exchange(last_target_, target);
  const double change = deviation - last_given_.value_or(deviation);
  last_given_ = deviation;
  if (std::abs(change) <= plan.overrun + kWorstGaugeScale * std::abs(moved)) return deviation;
  throw MachineError("bad_reading",
                     fmt::format("axis {0} moved {1:g} {4}, ending at {2:.10g}, but its gauge "
                                 "moved {3:g} {4}. Check the gauge's unit and "
                                 "sign, that it is on this axis, and that its beam was not broken",
                                 kAxisNames[plan.axis], moved, target, moved + change,
                                 base_name(position_measure(controller_.machine(), plan.axis))));
}

PositioningRun Survey::position(const AxisPlan& plan, const std::vector<double>& targets,
                                const Test& test) {
  last_given_.reset();
  PositioningRun result;
  double began = 0;
  for (int pass = 0; pass < 2 * test.runs; ++pass) {
    stage_ = fmt::format("{}: {}, run {} of {}", kAxisNames[plan.axis], test.stage, pass / 2 + 1,
                         test.runs);
    const int direction = pass % 2 == 0 ? 1 : -1;
    move_to(along(plan, direction > 0 ? plan.from - plan.overrun : plan.to + plan.overrun));
    if (pass == 0) began = controller_.transport().now();
    for (std::size_t i = 0; i < targets.size(); ++i) {
      const double target = targets[direction > 0 ? i : targets.size() - 1 - i];
      test.cruises&& reads_on_the_move() && i > 0
          ? cruise_to(plan, target, kUnlimited, result.cruises)
          : move_to(along(plan, target));
      const Stop stop = read_stop(plan, target, direction);
      for (int axis = 0; axis < kAxes; ++axis) {
        (axis == plan.axis ? result.readings : result.strays[axis])
            .push_back({axis, target, direction, stop.deviation[axis], stop.following_error[axis]});
      }
      result.stops.push_back(stop.point(plan.axis, direction));
      if (test.on_reading) test.on_reading(result.readings.back());
    }
  }
  result.duration = controller_.transport().now() - began;
  return result;
}

std::vector<TrackPoint> Survey::sweep(const AxisPlan& plan) {
  stage_ = fmt::format("{}: sweeping", kAxisNames[plan.axis]);
  const double acceleration =
      kBrakingShare * planning_limits(controller_.machine(), plan.axis).acceleration;
  const double run_up = std::max(plan.overrun / 2, (plan.to - plan.from) / 50);
  const double speed = std::min(std::sqrt(acceleration * run_up),
                                planning_limits(controller_.machine(), plan.axis).velocity);
  std::vector<TrackPoint> track;
  move_to(along(plan, plan.from - plan.overrun));
  cruise_to(plan, plan.to + plan.overrun, speed, track);
  cruise_to(plan, plan.from - plan.overrun, speed, track);
  return track;
}

// A polled gauge may answer with a reading that is old, so for that the creep is made in steps.
std::array<CreepRun, 2> Survey::creep(const AxisPlan& plan, double position) {
  stage_ = fmt::format("{}: turning round slowly", kAxisNames[plan.axis]);
  const int axis = plan.axis;
  const double distance =
      std::min(creep_distance(controller_.machine(), axis), position - plan.from);
  move_to(along(plan, position - distance - plan.overrun));
  move_to(along(plan, position - distance));
  last_given_.reset();
  std::array<CreepRun, 2> runs;
  for (const int direction : {1, -1}) {
    CreepRun& run = runs[direction > 0 ? 0 : 1];
    const double end = direction > 0 ? position : position - distance;
    Pace pace{distance / kCreepTime, kShortestPeriod * 5};
    if (reads_on_the_move()) {
      pace.watch = [&](const StreamSample& sample, const Axes& slides) {
        run.track.push_back({motor_of(sample, axis), slides[axis], direction});
        run.drives.push_back(sample.drive[axis]);
      };
      move_to(along(plan, end), pace);
      continue;
    }
    for (int left = kCreepSteps - 1; left >= 0; --left) {
      const double target = end - direction * distance * left / kCreepSteps;
      move_to(along(plan, target), pace);
      run.track.push_back(read_stop(plan, target, direction).point(axis, direction));
    }
  }
  return runs;
}

// Both ends are reached going the same way, so lost motion drops out. The way back makes any
// change in it along the axes drop out too.
double Survey::diagonal(const AxisPlan& first, const AxisPlan& second, bool rising) {
  const double width = first.to - first.from;
  const double height = second.to - second.from;
  const double nominal = std::hypot(width, height);
  const auto corner = [&](bool far, double overruns) {
    const auto end = [&](const AxisPlan& plan, bool high) {
      return high ? plan.to + overruns * plan.overrun : plan.from - overruns * plan.overrun;
    };
    Axes point = home_;
    point[first.axis] = end(first, far == rising);
    point[second.axis] = end(second, far);
    return point;
  };
  std::optional<double> typed;  // as a deviation
  const auto reading_at = [&](bool far) {
    const double along = far ? nominal : 0;
    move_to(corner(far, 0));
    wait(options_.dwell);
    if (options_.gauge != Gauge::kOperator) {
      const Stop stop = read_gauge();
      const auto off = [&](int axis) { return stop.deviation[axis] + stop.following_error[axis]; };
      return along +
             ((rising ? width : -width) * off(first.axis) + height * off(second.axis)) / nominal;
    }
    const double reading =
        options_.ask({fmt::format("the {} {}{} diagonal at {:.10g}", rising ? "rising" : "falling",
                                  kAxisNames[first.axis], kAxisNames[second.axis], along),
                      first.axis, along, along + typed.value_or(0),
                      typed ? 2 * (first.overrun + kLikelyPitchError * nominal) : kUnlimited});
    typed = reading - along;
    return reading;
  };
  double length = 0;
  for (const bool back : {false, true}) {
    move_to(corner(back, 1));
    const double start = reading_at(back);
    length += std::abs(reading_at(!back) - start) / 2;
  }
  return length;
}

Diagonals Survey::diagonals(const AxisPlan& first, const AxisPlan& second) {
  stage_ = fmt::format("{} and {}: diagonals", kAxisNames[first.axis], kAxisNames[second.axis]);
  const Diagonals measured{first.axis,
                           second.axis,
                           first.to - first.from,
                           second.to - second.from,
                           diagonal(first, second, true),
                           diagonal(first, second, false)};
  go_home();
  return measured;
}

}  // namespace quadrant
