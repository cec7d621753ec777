// The [axis.x] tables of a machine file.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/src/machine/keys.hpp"
#include "quadrant/machine/motors.hpp"
#include "quadrant/machine/shaper.hpp"

namespace quadrant {
namespace {

constexpr Bounds kFraction{0, 1};
constexpr Bounds kPulseTime{0, 1e-3, true};
constexpr Bounds kEnableDelay{0, 10};
constexpr double kSteepestCyclic = 0.3;

// The default following error is this much travel at full speed, but never under so many counts.
constexpr double kFollowingTime = 0.05;
constexpr double kLeastFollowingCounts = 100;

// Limits outside these would overflow or vanish in the planner's and the controller's arithmetic.
constexpr Bounds kLimit{1e-9, 1e12};

Servo read_servo(const Settings& keys) {
  Servo servo;
  servo.kp = keys.number("kp", servo.kp, kPlainNumber, kNotNegative);
  servo.ki = keys.number("ki", servo.ki, kPlainNumber, kNotNegative);
  servo.kd = keys.number("kd", servo.kd, kPlainNumber, kNotNegative);
  servo.integral_limit =
      keys.number("integral_limit", servo.integral_limit, kPlainNumber, kFraction);
  servo.derivative_interval =
      keys.integer("derivative_interval", servo.derivative_interval, 1, 256);
  servo.derivative_filter = keys.number("derivative_filter", 0, kHertz, kNotNegative);
  servo.velocity_ff = keys.number("velocity_ff", 0, kPlainNumber, kNotNegative);
  servo.acceleration_ff = keys.number("acceleration_ff", 0, kPlainNumber, kNotNegative);
  servo.friction_ff = keys.number("friction_ff", 0, kPlainNumber, kFraction);
  servo.output_limit = keys.number("output_limit", servo.output_limit, kPlainNumber, {0, 1, true});
  servo.output = keys.choice("output", servo.output, {"sign_magnitude", "locked_antiphase", "dac"});
  servo.pwm_frequency = keys.number("pwm_frequency", servo.pwm_frequency, kHertz, kPositive);
  servo.locked_rotor_time =
      keys.number("locked_rotor_time", servo.locked_rotor_time, kSeconds, kNotNegative);

  Biquad& filter = servo.filter;
  filter.kind = keys.choice("filter.kind", filter.kind, {"none", "notch", "low_pass"});
  filter.frequency = keys.number("filter.frequency", filter.frequency, kHertz, kNotNegative);
  filter.q = keys.number("filter.q", filter.q, kPlainNumber, kPositive);
  filter.depth = keys.number("filter.depth", filter.depth, kPlainNumber, kFraction);
  return servo;
}

Stepper read_stepper(const Settings& keys, Measure length) {
  Stepper stepper;
  stepper.step_high = keys.number("step_high", stepper.step_high, kSeconds, kPulseTime);
  stepper.step_low = keys.number("step_low", stepper.step_low, kSeconds, kPulseTime);
  stepper.direction_setup =
      keys.number("direction_setup", stepper.direction_setup, kSeconds, kPulseTime);
  stepper.direction_hold =
      keys.number("direction_hold", stepper.direction_hold, kSeconds, kPulseTime);
  stepper.output = keys.choice("output", stepper.output, {"step_direction", "cw_ccw"});
  stepper.encoder_scale = keys.number("encoder_scale", 0, length.inverse(), kNotNegative);
  stepper.stall_distance = keys.number("stall_distance", 0, length, kNotNegative);
  stepper.correct_stall = keys.flag("correct_stall", stepper.correct_stall);
  return stepper;
}

Encoder read_encoder(const Settings& keys) {
  Encoder encoder;
  encoder.filter = keys.number("filter", encoder.filter, kSeconds, {0, 1e-3});
  encoder.invert = keys.flag("invert", encoder.invert);
  encoder.index_active_low = keys.flag("index_active_low", encoder.index_active_low);
  return encoder;
}

SlideEncoder read_slide_encoder(const Settings& keys, Measure length) {
  return {.input = read_axis_name(keys, "input"),
          .scale = keys.number("scale", 0, length.inverse()),
          .dual_loop = keys.flag("dual_loop", false),
          .bandwidth = keys.number("bandwidth", 0, kHertz, kNotNegative),
          .max_slip = keys.number("max_slip", 0, length, kNotNegative)};
}

std::vector<TablePoint> read_points(const Settings& keys, const std::string& key, Measure position,
                                    Measure value) {
  std::vector<TablePoint> points;
  for (const auto& row : keys.rows(key, {position, value}, true))
    points.push_back({row[0], row[1]});
  return points;
}

void read_screw(const Settings& keys, Measure length, Compensation& compensation) {
  compensation.backlash = keys.number("backlash", 0, length, {0, kLimit.max});
  compensation.backlash_table = read_points(keys, "backlash_table", length, length);
  compensation.screw.clear();
  for (const auto& row : keys.rows("screw", {length, length, length}, true)) {
    compensation.screw.push_back({row[0], row[1], row[2]});
  }
}

std::vector<Harmonic> read_cyclic(const Settings& keys, Measure length) {
  std::vector<Harmonic> cyclic;
  for (const auto& row : keys.rows("cyclic", {length, length, kDegrees}, false)) {
    cyclic.push_back({row[0], row[1], row[2]});
  }
  return cyclic;
}

Compensation read_compensation(const Settings& keys, int index, const Machine& machine) {
  const Measure length = position_measure(machine, index);
  Compensation compensation;
  compensation.mode = keys.choice("backlash_mode", compensation.mode, {"off", "ramp", "smooth"});
  read_screw(keys, length, compensation);
  compensation.cyclic = read_cyclic(keys, length);
  compensation.ramp_time = keys.number("ramp_time", compensation.ramp_time, kSeconds, kPositive);
  compensation.break_away = keys.number("break_away", 0, length, {0, kLimit.max});
  compensation.hysteresis = keys.number("hysteresis", 0, length, kNotNegative);
  for (int source = 0; source < kAxes; ++source) {
    if (source == index) continue;
    std::vector<TablePoint> points =
        read_points(keys, "cross." + axis_name(source), position_measure(machine, source), length);
    if (!points.empty()) compensation.cross.push_back({source, std::move(points)});
  }
  return compensation;
}

Shaper read_shaper(const Settings& keys) {
  Shaper shaper;
  shaper.kind = keys.choice("kind", shaper.kind, {"none", "zv", "zvd", "mzv", "ei"});
  shaper.frequency =
      keys.number("frequency", 0, kHertz, {kLowestShaperFrequency, kHighestShaperFrequency});
  shaper.damping = keys.number("damping", shaper.damping, kPlainNumber, {0, kMostShaperDamping});
  return shaper;
}

Homing read_homing(const Settings& keys, Measure length) {
  Homing homing;
  homing.method = keys.choice("method", homing.method,
                              {"none", "here", "switch", "switch_then_index", "index"});
  homing.home_switch = keys.choice("switch", homing.home_switch, {"limit", "home"});
  homing.order = keys.integer("order", homing.order, 0, 99);
  homing.direction = keys.integer("direction", homing.direction, -1, 1);
  homing.search_velocity = keys.number("search_velocity", 0, length.per_second(), kNotNegative);
  homing.latch_velocity = keys.number("latch_velocity", 0, length.per_second(), kNotNegative);
  homing.back_off = keys.number("back_off", 0, length, kNotNegative);
  homing.position = keys.number("position", 0, length);
  homing.max_distance = keys.number("max_distance", 0, length, kNotNegative);
  homing.max_back_off = keys.number("max_back_off", 0, length, kNotNegative);
  return homing;
}

// Its side of the gap and its cross tables are the first motor's, so it has no keys for them.
SecondMotor read_second_motor(const Settings& axis_keys, const Axis& axis, Measure length) {
  const Settings keys = axis_keys.inheriting_table("second_motor");
  SecondMotor motor;
  motor.channel = keys.integer("channel", motor.channel, -1, kChannels - 1);
  motor.invert_output = keys.flag("invert_output", axis.invert_output);
  motor.invert_enable = keys.flag("invert_enable", axis.invert_enable);
  motor.limit_switches = keys.flag("limit_switches", axis.limit_switches);
  motor.invert_limits = keys.flag("invert_limits", axis.invert_limits);
  motor.servo = read_servo(keys.table("servo"));
  motor.stepper = read_stepper(keys.table("stepper"), length);
  motor.encoder = read_encoder(keys.table("encoder"));
  motor.compensation = axis.compensation;
  read_screw(keys, length, motor.compensation);
  // Another screw has another phase, in which the first's trim might double its error.
  motor.compensation.cyclic = read_cyclic(axis_keys.table("second_motor"), length);
  motor.trim = keys.number("trim", 0, length);
  motor.max_rack =
      keys.number("max_rack", parse_quantity(axis.rotary ? "1deg" : "5mm", length), length, kLimit);
  return motor;
}

void check_limits(const Settings& keys, const Axis& axis) {
  if (axis.scale == 0) keys.fail("scale", "is missing; give the counts or steps per unit");
  if (axis.max_velocity == 0) keys.fail("max_velocity", "is missing; give it in units per second");
  if (axis.max_acceleration == 0) {
    keys.fail("max_acceleration", "is missing; give it in units per second squared");
  }
  if (axis.min >= axis.max) {
    keys.fail("max", fmt::format("is {:g}, but must be above min, {:g}", axis.max, axis.min));
  }
  if (axis.stop_acceleration <= axis.max_acceleration) {
    keys.fail("stop_acceleration",
              fmt::format("is {:g}, but must be above max_acceleration, {:g}; raise or remove it",
                          axis.stop_acceleration, axis.max_acceleration));
  }
}

void check_servo(const Settings& keys, const Servo& servo, double servo_rate) {
  const Biquad& filter = servo.filter;
  if (filter.kind != Biquad::Kind::kNone &&
      (filter.frequency == 0 || filter.frequency >= servo_rate / 2)) {
    keys.fail(
        "servo.filter.frequency",
        fmt::format("must be above 0 and under half the servo rate, {:g} Hz", servo_rate / 2));
  }
}

void check_stepper(const Settings& keys, const Axis& axis) {
  const Stepper& stepper = axis.stepper;
  const double fastest = 1 / ((stepper.step_high + stepper.step_low) * axis.scale);
  if (axis.max_velocity > fastest * (1 + 1e-9)) {
    keys.fail("max_velocity",
              fmt::format("is {:g}, but the step pulses allow only {:g}; lower it, or shorten "
                          "stepper.step_high and stepper.step_low",
                          axis.max_velocity, fastest));
  }
  if (stepper.encoder_scale == 0 && (stepper.stall_distance > 0 || stepper.correct_stall)) {
    keys.fail("stepper.encoder_scale", "is missing; a stall can only be seen with an encoder");
  }
}

void check_slide_encoder(const Settings& keys, int index, const Machine& machine) {
  const SlideEncoder& encoder = machine.axes[index].slide_encoder;
  if (encoder.input < 0) {
    if (encoder.dual_loop) keys.fail("slide_encoder.input", "is missing; dual_loop needs it");
    return;
  }
  bool taken = machine.axes[encoder.input].used();
  for (int i = 0; i < index; ++i) {
    taken |= machine.axes[i].used() && machine.axes[i].slide_encoder.input == encoder.input;
  }
  if (taken) keys.fail("slide_encoder.input", "is in use; choose the input of an unused axis");
  if (encoder.scale == 0) keys.fail("slide_encoder.scale", "is missing; give its counts per unit");
}

void check_compensation(const Settings& keys, const Compensation& compensation,
                        const Machine& machine) {
  for (const TablePoint& point : compensation.backlash_table) {
    if (compensation.backlash + point.value < 0) {
      keys.fail("backlash_table",
                fmt::format("makes the lost motion negative at {:g}", point.position));
    }
  }
  for (const CrossTable& table : compensation.cross) {
    if (!machine.axes[table.source].used()) {
      keys.fail("cross." + axis_name(table.source), "follows an axis that the machine lacks");
    }
  }
}

void check_cyclic(const Settings& keys, const Axis& motor) {
  const Compensation& compensation = motor.compensation;
  if (compensation.cyclic.empty()) return;
  if (!std::isfinite(motor.max - motor.min) && compensation.screw.size() < 2) {
    keys.fail("cyclic", "needs min and max, or a screw table, to say how far it reaches");
  }
  double slope = 0;
  for (const auto& [period, amplitude, phase] : compensation.cyclic) {
    if (!(period >= kLimit.min)) keys.fail("cyclic", "needs periods above zero");
    slope += 2 * std::numbers::pi * std::abs(amplitude) / period;
  }
  if (slope > kSteepestCyclic) {
    keys.fail("cyclic", "is too steep for a screw; each row is a period, an amplitude and a phase");
  }
}

void check_homing(const Settings& keys, const Axis& axis) {
  const Homing& homing = axis.homing;
  if (homing.direction == 0) keys.fail("homing.direction", "must be -1 or 1");
  for (const auto& [key, velocity] : {std::pair{"homing.search_velocity", homing.search_velocity},
                                      std::pair{"homing.latch_velocity", homing.latch_velocity}}) {
    if (velocity > axis.max_velocity) {
      keys.fail(key, fmt::format("is above max_velocity, {:g}; lower it", axis.max_velocity));
    }
  }
  const bool seeks_switch =
      homing.method == HomingMethod::kSwitch || homing.method == HomingMethod::kSwitchThenIndex;
  if (seeks_switch && homing.home_switch == HomingSwitch::kLimit && !axis.limit_switches) {
    keys.fail("homing.method", "seeks a limit switch, but limit_switches is false");
  }
}

void check_motor(const Settings& keys, const Axis& motor, const Machine& machine) {
  if (motor.kind == AxisKind::kServo) check_servo(keys, motor.servo, machine.controller.servo_rate);
  if (motor.kind == AxisKind::kStepper) check_stepper(keys, motor);
  check_compensation(keys, motor.compensation, machine);
  check_cyclic(keys, motor);
}

}  // namespace

Axis read_axis(const Settings& keys, int index, const Machine& machine) {
  const Measure length = position_measure(machine, index);
  Axis axis;
  axis.kind = keys.choice("kind", axis.kind, {"unused", "servo", "stepper"});
  axis.letter = machine.axes[index].letter;
  axis.rotary = machine.axes[index].rotary;
  axis.scale = keys.number("scale", 0, length.inverse(), kLimit);
  axis.min = keys.number("min", axis.min, length);
  axis.max = keys.number("max", axis.max, length);
  axis.max_velocity = keys.number("max_velocity", 0, length.per_second(), kLimit);
  axis.max_acceleration = keys.number("max_acceleration", 0, length.per_second(2), kLimit);
  axis.max_jerk = keys.number("max_jerk", 0, length.per_second(3), kNotNegative);
  axis.stop_acceleration =
      keys.number("stop_acceleration", 2 * axis.max_acceleration, length.per_second(2), kLimit);
  const double following_error = axis.scale == 0 ? 0
                                                 : std::max(kFollowingTime * axis.max_velocity,
                                                            kLeastFollowingCounts / axis.scale);
  axis.following_error = keys.number("following_error", following_error, length, kNotNegative);
  axis.in_position = keys.number("in_position", 0, length, kNotNegative);
  axis.in_position_time =
      keys.number("in_position_time", axis.in_position_time, kSeconds, kNotNegative);
  axis.invert_output = keys.flag("invert_output", axis.invert_output);
  axis.invert_enable = keys.flag("invert_enable", axis.invert_enable);
  axis.enable_delay = keys.number("enable_delay", axis.enable_delay, kSeconds, kEnableDelay);
  axis.limit_switches = keys.flag("limit_switches", axis.limit_switches);
  axis.invert_limits = keys.flag("invert_limits", axis.invert_limits);
  axis.servo = read_servo(keys.table("servo"));
  axis.stepper = read_stepper(keys.table("stepper"), length);
  axis.encoder = read_encoder(keys.table("encoder"));
  axis.slide_encoder = read_slide_encoder(keys.table("slide_encoder"), length);
  axis.compensation = read_compensation(keys, index, machine);
  axis.shaper = read_shaper(keys.table("shaper"));
  axis.homing = read_homing(keys.table("homing"), length);
  if (keys.has("second_motor")) axis.second_motor = read_second_motor(keys, axis, length);
  return axis;
}

void check_axis(const Settings& keys, int index, const Machine& machine) {
  const Axis& axis = machine.axes[index];
  if (!axis.used()) {
    if (!keys.empty() && !keys.has("kind")) {
      keys.fail("kind", fmt::format("is missing, so {} has no {} axis to take its other keys; set "
                                    "it to \"servo\" or \"stepper\"",
                                    machine.name, kAxisNames[index]));
    }
    return;
  }
  check_limits(keys, axis);
  check_motor(keys, axis, machine);
  check_slide_encoder(keys, index, machine);
  if (axis.second_motor) {
    check_motor(keys.inheriting_table("second_motor"), as_second_motor(axis), machine);
  }
  check_homing(keys, axis);
  if (axis.shaper.kind != ShaperKind::kNone && axis.shaper.frequency == 0) {
    keys.fail("shaper.frequency", "is missing; give it in Hz, or let `quadrant tune` find it");
  }
}

}  // namespace quadrant
