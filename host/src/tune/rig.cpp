#include "host/src/tune/rig.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "host/src/link/logic_setup.hpp"
#include "host/src/motion/row_list.hpp"
#include "host/src/run/slide_reader.hpp"
#include "host/src/tune/creep.hpp"
#include "host/src/tune/loop_design.hpp"
#include "quadrant/machine/motors.hpp"
#include "quadrant/motion/cubic.hpp"

namespace quadrant {
namespace {

constexpr double kPushTime = 3;
constexpr double kMovedCounts = 6;
constexpr double kShuttleCruise = 0.15;

constexpr double kSweepFrom = 3;  // Hz
constexpr double kSweepTime = 2.2;
constexpr double kSweepLead = 0.25;  // of cruise before it, for the ramp's error to die away
constexpr double kSweepTail = 0.1;
constexpr double kSweepSpeeds[] = {1, -0.93, 0.81, -0.87, 0.76};
constexpr double kSweepDriveShare = 0.35;  // of what friction and load leave
constexpr double kRippleShare = 0.5;       // of the cruising speed

constexpr double kSlideWatchTime = 3;

constexpr double kShakeTime = 4;
constexpr double kShakeRamp = 1;  // s more than the limits need, so that it starts little ringing
constexpr double kShakeLead = 0.25;  // of cruise before it, to cross any gap
// Not round, or the steps would fall on the ticks in a short pattern that swallows a small sine.
constexpr double kShakeSpeeds[] = {0.98731, -0.93137, 0.81419, -0.86743};
constexpr double kShakeMargin = 1.15;   // by which the sweep passes the band at each end
constexpr double kShakeShare = 0.6;     // of the limits, to which the cubics add a little
constexpr double kShakeJerk = 0.85;     // of that limit, which is what starves the high frequencies
constexpr double kShakeSpeed = 0.4;     // of the velocity limit
constexpr double kShakeRipple = 0.25;   // of the cruising speed
constexpr double kShakeFade = 30;       // rad/s: fading in is like this much more frequency
constexpr double kCountsPerPeriod = 3;  // or steps, at least, for them to carry the sine
constexpr double kLeastShakeTop = 12;   // Hz
constexpr double kQueuedRows = 150;     // under half of what the smallest board holds

constexpr double kStepRise = 0.001;
constexpr double kStepTime = 0.4;

// What the rows' column holds at each sample, `ahead` seconds on.
std::vector<double> sampled(const std::vector<Row>& rows, int column, const Trace& trace,
                            double ahead) {
  std::vector<double> values;
  double start = 0;
  for (std::size_t i = 1; i < rows.size(); start += rows[i++].duration) {
    const Cubic cubic(rows[i - 1], rows[i], column);
    const auto into_row = [&] { return values.size() * trace.period + ahead - start; };
    while (into_row() < rows[i].duration) values.push_back(cubic.position(into_row()));
  }
  values.resize(trace.motor.size());
  return values;
}

// The fastest stroke with that cruise which is no longer than `room`.
Stroke fastest_within(double room, double cruise_time, const Limits& limits) {
  Stroke stroke = Stroke::at(limits.velocity, cruise_time, limits);
  while (stroke.distance() > room) stroke = Stroke::at(0.97 * stroke.velocity, cruise_time, limits);
  return stroke;
}

}  // namespace

Machine without_corrections(Machine machine) {
  for (Axis& axis : machine.axes) {
    axis.compensation = {};
    axis.shaper = {};
    if (axis.second_motor) axis.second_motor->compensation = {};
  }
  return machine;
}

Axis with_shared_gains(Axis axis) {
  if (!axis.second_motor) return axis;
  const Servo own = std::exchange(axis.second_motor->servo, axis.servo);
  axis.second_motor->servo.output = own.output;
  axis.second_motor->servo.pwm_frequency = own.pwm_frequency;
  axis.second_motor->servo.locked_rotor_time = own.locked_rotor_time;
  return axis;
}

Rig::Rig(Controller& controller, int axis, double range, const TuneOptions& options)
    : controller_(controller),
      axis_(axis),
      options_(options),
      origin_(controller.sample().command[axis]),
      position_(origin_),
      period_(controller.start_telemetry(controller.cycle_time(), [](const Sample&) {})) {
  controller.stop_telemetry();
  if (const int input = this->axis().slide_encoder.input; input >= 0) {
    slide_zero_ = controller.sample().encoders[input];
  }
  // Until the loop is stiff, the motor may stray as far as the following-error trip.
  const Axis& settings = this->axis();
  low_ = std::max(std::min(origin_ - range / 2, settings.max - settings.following_error - range),
                  settings.min + settings.following_error);
  high_ = std::min(low_ + range, settings.max - settings.following_error);
}

void Rig::use(const Axis& settings) {
  Machine machine = controller_.machine();
  machine.axes[axis_] = with_shared_gains(settings);
  controller_.set_gains(machine);
}

void Rig::announce(const std::string& stage) {
  stage_ = fmt::format("{}: {}", kAxisNames[axis_], stage);
}

void Rig::fail(const std::string& what) const {
  throw MachineError("tuning_failed", fmt::format("axis {} {}", kAxisNames[axis_], what));
}

Row Rig::rest(double position, double duration) const {
  Row row{.duration = duration};
  row.position[axis_] = position;
  return row;
}

Trace Rig::run(const std::vector<Row>& rows, bool driven,
               const std::function<bool(const Trace&)>& enough) {
  Trace trace{.period = period_};
  bool whole = true;
  bool stopped = false;
  StreamOptions stream{.axes = 1U << axis_, .sample_period = period_};
  if (driven) stream.driven_axis = axis_;
  stream.on_sample = [&](const StreamSample& sample) {
    whole = whole && std::abs(sample.time / period_ - trace.motor.size()) < 0.25;
    const auto mean = [&](const Axes& first, const Axes& second) {
      return axis().second_motor ? (first[axis_] + second[axis_]) / 2 : first[axis_];
    };
    trace.motor.push_back(mean(sample.motor, sample.second_motor));
    trace.error.push_back(mean(sample.error, sample.second_error));
    trace.drive.push_back(mean(sample.drive, sample.second_drive));
    if (const SlideEncoder& slide = axis().slide_encoder; slide.input >= 0) {
      const std::uint32_t count = sample.encoders[slide.input];
      trace.slide.push_back(static_cast<std::int32_t>(count - slide_zero_) / slide.scale);
    }
    if (axis().second_motor) trace.rack.push_back(sample.second_motor[axis_] - sample.motor[axis_]);
    if (watch_) watch_(sample);
  };
  stream.on_progress = [&](const StreamProgress&) {
    if (options_.on_progress) options_.on_progress(stage_);
    if (stopped || !enough || trace.motor.empty() || !enough(trace)) return;
    stopped = true;
    controller_.stop();
  };
  RowList source(rows);
  const StreamResult result = controller_.stream(source, stream);
  position_ = controller_.sample().command[axis_];
  if (!stopped && (!whole || !result.completed || result.starved_time > 0 ||
                   (trace.motor.size() + 1) * period_ < result.duration)) {
    fail(
        "was not measured whole, because the link fell behind. Check the cable, or lower "
        "controller.baud");
  }
  if (driven) trace.bias = sampled(rows, drive_column(axis_), trace, controller_.cycle_time());
  return trace;
}

Trace Rig::run(const Stroke& stroke, const Sweep* sweep) {
  return run(stroke_rows(axis_, position_, stroke, 2 * period_, sweep), sweep != nullptr);
}

void Rig::move_to(double target, const Limits& limits) {
  run(Stroke::over(target - position_, limits));
}

void Rig::check_direction() {
  const double way = high_ - position_ > position_ - low_ ? 1 : -1;
  std::vector<Row> rows{rest(position_, 0), rest(position_, kPushTime)};
  rows[1].position[drive_column(axis_)] = way * 0.9 * axis().servo.output_limit;
  bool moved = false;
  run(rows, true, [&](const Trace& trace) {
    const double mean = trace.motor.back() - trace.motor.front();
    const double rack = trace.rack.empty() ? 0 : trace.rack.back() - trace.rack.front();
    const double first = (mean - rack / 2) * way * axis().scale;
    const double second = (mean + rack / 2) * way * axis().scale;
    if (std::min(first, second) <= -kMovedCounts) {
      controller_.disarm();
      const bool is_second = second < first;
      fail(
          fmt::format("runs backward{3}. If the slide has just moved in its {1} direction, change "
                      "axis.{0}{2}.encoder.invert; if not, change axis.{0}{2}.invert_output",
                      kAxisNames[axis_], way > 0 ? "positive" : "negative",
                      is_second ? ".second_motor" : "", is_second ? " on its second motor" : ""));
    }
    return moved = std::min(first, second) >= kMovedCounts;
  });
  if (moved) return;
  fail(fmt::format(
      "did not move at 90 % of its drive. Check its amplifier, brake and encoder{}",
      controller_.transport().simulated()
          ? fmt::format("; to be simulated, it needs a [plant.{}.motor]", kAxisNames[axis_])
          : ""));
}

bool Rig::oscillates() {
  const std::vector<double> drive = run({rest(position_, 0), rest(position_, 0.5)}).drive;
  const auto hard = [&](double value) { return std::abs(value) > 0.9 * axis().servo.output_limit; };
  const auto late = drive.begin() + std::ssize(drive) / 2;
  return std::count_if(late, drive.end(), hard) > std::ssize(drive) / 20;
}

std::vector<Trace> Rig::shuttle(const Limits& limits) {
  const Stroke fastest = fastest_within(high_ - low_, kShuttleCruise, limits);
  move_to(std::clamp(position_, low_, high_ - fastest.distance()), limits);
  std::vector<Trace> traces;
  for (const double share : {0.25, -0.25, 0.55, -0.55, 1.0, -1.0}) {
    traces.push_back(run(Stroke::at(share * fastest.velocity, kShuttleCruise, limits)));
  }
  return traces;
}

MeasuredResponses Rig::sweep(const RigidBody& body, const Limits& limits) {
  const double cruise_time = kSweepLead + kSweepTime + kSweepTail;
  const double speed = fastest_within(high_ - low_, cruise_time,
                                      {0.4 * limits.velocity, limits.acceleration, limits.jerk})
                           .velocity;
  const LogicTiming timing = logic_timing(controller_.machine());
  const Servo& servo = axis().servo;
  const double spare =
      servo.output_limit - body.friction - std::abs(body.load) - body.viscous * speed;
  const auto amplitude = [&](double frequency) {
    const double omega = 2 * std::numbers::pi * frequency;
    const double ripple = omega / std::abs(1.0 / rigid_plant_at(body, frequency) +
                                           controller_at(servo, frequency, timing.tick_seconds()));
    return std::min({kSweepDriveShare * spare, kRippleShare * speed / ripple,
                     limits.acceleration / (omega * ripple)});
  };

  move_to(low_, limits);
  std::vector<SweptPass> passes;
  for (const double share : kSweepSpeeds) {
    const Stroke stroke = Stroke::at(share * speed, cruise_time, limits);
    const Sweep sweep{stroke.ramp_time + kSweepLead, kSweepTime, kSweepFrom, top_frequency(),
                      amplitude};
    passes.push_back({run(stroke, &sweep), sweep});
  }
  return measure_responses(passes, timing.tick_seconds(), static_cast<int>(timing.ticks_per_cycle));
}

Rig::SlideTraces Rig::watch_slide(const Limits& limits) {
  const double creep = creep_distance(controller_.machine(), axis_);
  const Limits steady{std::min(limits.velocity, (high_ - low_) / kSlideWatchTime),
                      limits.acceleration, limits.jerk};
  move_to(low_, limits);
  SlideTraces traces{.up = run(Stroke::over(high_ - low_, steady)),
                     .down = run(Stroke::over(low_ - high_, steady))};
  move_to((low_ + high_ - creep) / 2, limits);
  traces.creep = run(Stroke::over(std::min(creep, high_ - position_),
                                  {creep / kCreepTime, limits.acceleration, limits.jerk}));
  return traces;
}

// The cruise keeps the slide against one flank of its gap and out of stiction. It also spreads a
// sine that is smaller than a step over the timing of many steps.
Shake Rig::shake(const Limits& limits, Instrument* instrument) {
  const Limits gentle{kShakeShare * limits.velocity, kShakeShare * limits.acceleration,
                      kShakeJerk * limits.jerk};
  const auto top_at = [&](double speed) {
    const double carried = std::max(speed * axis().scale / kCountsPerPeriod, kLeastShakeTop);
    return std::min({kShakeMargin * kHighestMode, 1 / (kRowsPerPeriod * period_), carried});
  };
  // The controller slows down unless it could stop within the rows that it holds, which are short.
  const auto can_stop = [&](double speed) {
    const double queued = kQueuedRows * std::min(kLongestRow, 1 / (kRowsPerPeriod * top_at(speed)));
    return speed / limits.acceleration + (limits.jerk > 0 ? std::sqrt(speed / limits.jerk) : 0) <
           queued;
  };
  Limits cruise{kShakeSpeed * limits.velocity, gentle.acceleration, gentle.jerk};
  while (!can_stop(cruise.velocity)) cruise.velocity *= 0.95;
  const double cruise_time = kShakeLead + kShakeTime + Shake::kMargin;
  Stroke fastest = fastest_within(high_ - low_, cruise_time + kShakeRamp, cruise);
  fastest.cruise_time = cruise_time;
  fastest.ramp_time += kShakeRamp;
  const auto amplitude = [&](double frequency) {
    const double omega = kTurn * frequency + kShakeFade;
    return 1 / std::hypot(omega / (kShakeRipple * fastest.velocity),
                          omega * omega / gentle.acceleration,
                          gentle.jerk > 0 ? std::pow(omega, 3) / gentle.jerk : 0);
  };
  const double top = top_at(fastest.velocity);
  const Sweep sweep{.start_time = fastest.ramp_time + kShakeLead,
                    .duration = kShakeTime,
                    .from = kLowestMode / kShakeMargin,
                    .to = top,
                    .amplitude = amplitude,
                    .of_position = true};

  Shake shake{period_, kLowestMode, top / kShakeMargin};
  move_to(std::clamp(position_, low_, high_ - fastest.distance()), gentle);
  for (const double share : kShakeSpeeds) {
    Stroke stroke = fastest;
    stroke.velocity *= share;
    shake.passes.push_back(shake_once(stroke, sweep, instrument));
  }
  go_back(gentle);
  return shake;
}

// A stepper is taken to be where it is told, since its single steps would only be noise.
ShakenPass Rig::shake_once(const Stroke& stroke, const Sweep& sweep, Instrument* instrument) {
  const Machine& machine = controller_.machine();
  SlideReader slides(machine, instrument);
  ShakenPass pass{.velocity = stroke.velocity};
  watch_ = [&](const StreamSample& sample) {
    Axes actual{};
    if (!slides.read(sample, actual)) {
      throw MachineError("no_reading", "the instrument gave no reading; check its sync cable");
    }
    const double since = sample.time - sweep.start_time;
    if (since < -Shake::kMargin || since > sweep.duration + Shake::kMargin) return;
    const Axes motors = axis().kind == AxisKind::kServo
                            ? to_carriage(machine.kinematics, sample.motor)
                            : sample.command;
    pass.wanted.push_back(sweep.drive_at(sample.time));
    pass.motor.push_back(motors[axis_] - stroke.velocity * since);
    pass.slide.push_back(actual[axis_] - stroke.velocity * since);
  };
  run(stroke_rows(axis_, position_, stroke, period_, &sweep));
  watch_ = nullptr;
  return pass;
}

// The command outruns the axis's limits, as a step must, over a few dozen counts.
Trace Rig::step(double size) {
  const Axis settings = axis();
  const double rise = std::ceil(kStepRise / controller_.cycle_time()) * controller_.cycle_time();
  Axis stepping = settings;
  stepping.servo.velocity_ff = stepping.servo.acceleration_ff = stepping.servo.friction_ff = 0;
  stepping.max_velocity = std::max(settings.max_velocity, 2 * size / rise);
  stepping.max_acceleration = std::max(settings.max_acceleration, 8 * size / (rise * rise));
  stepping.stop_acceleration = 2 * stepping.max_acceleration;
  stepping.max_jerk = 0;
  use(stepping);
  const auto step_by = [&](double distance) {
    const double to = position_ + distance;
    return run({rest(position_, 0), rest(to, rise), rest(to, kStepTime)});
  };
  step_by(0);
  Trace trace = step_by(size);
  step_by(-size);
  use(settings);
  return trace;
}

}  // namespace quadrant
