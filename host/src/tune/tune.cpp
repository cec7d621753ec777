// The order of work for each axis: direction, rigid body, plant, gains, proof.
#include "quadrant/tune/tune.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/src/link/logic_setup.hpp"
#include "host/src/tune/creep.hpp"
#include "host/src/tune/loop_design.hpp"
#include "host/src/tune/rig.hpp"
#include "host/src/tune/rigid_body.hpp"
#include "host/src/tune/significant.hpp"
#include "host/src/tune/slide_gap.hpp"
#include "quadrant/machine/motors.hpp"

namespace quadrant {
namespace {

constexpr double kDesignAllowance = 4;  // degrees more than is asked, for the measurement's error
constexpr double kLeastGainMargin = 6;  // dB
constexpr int kAttempts = 4;
constexpr double kWorstSlideScale = 0.03;
constexpr double kFarthestGapChange = 0.99;

// A soft spring and damper, which need no model. Full drive comes at half of the distance that
// trips, and the damping is right for a motor that can just reach max_acceleration. A stronger one
// is merely overdamped.
Axis softly_held(Axis axis, double range) {
  axis.following_error = std::min(std::max(0.05 * axis.max_velocity, 100 / axis.scale), range / 4);
  axis.slide_encoder.dual_loop = false;
  axis.slide_encoder.max_slip = 0;
  Servo& servo = axis.servo;
  servo.kp = 2 * servo.output_limit / axis.following_error;
  servo.kd = 1.4 * std::sqrt(servo.kp * servo.output_limit / axis.max_acceleration);
  servo.ki = servo.velocity_ff = servo.acceleration_ff = servo.friction_ff = 0;
  servo.derivative_interval = 1;
  servo.derivative_filter = std::clamp(kMostKick * axis.scale / servo.kd / kTurn, 30.0, 400.0);
  servo.filter = {};
  return axis;
}

void set_feed_forward(Servo& servo, const RigidBody& body) {
  servo.acceleration_ff = significant(body.inertia);
  servo.velocity_ff = significant(body.viscous);
  servo.friction_ff = significant(std::min(body.friction, servo.output_limit));
}

double spare_drive(const Axis& axis, const RigidBody& body) {
  return axis.servo.output_limit - body.friction - std::abs(body.load);
}

// Half of what both the file and the motor allow.
Limits trial_limits(const Axis& axis, const RigidBody& body) {
  const double spare = spare_drive(axis, body);
  return {std::min(0.6 * axis.max_velocity, 0.3 * spare / std::max(body.viscous, 1e-30)),
          std::min(0.6 * axis.max_acceleration, 0.4 * spare / body.inertia), axis.max_jerk};
}

// A loop that is asked for more than the motor has falls behind, however well it is tuned.
void lower_limits(AxisTuning& tuning) {
  Axis& axis = tuning.settings;
  const RigidBody& body = tuning.body;
  const auto lower = [&](const char* key, double& limit, double most, double safe) {
    if (limit <= most) return;
    tuning.notes.push_back(fmt::format("{} is lowered from {:g} to {:g}, which the motor can do",
                                       key, limit, significant(safe)));
    limit = significant(safe);
  };
  const double spare = spare_drive(axis, body);
  const double top_speed = spare / std::max(body.viscous, 1e-30);
  lower("max_velocity", axis.max_velocity, 0.9 * top_speed, 0.8 * top_speed);
  const double at_speed = (spare - body.viscous * axis.max_velocity) / body.inertia;
  lower("max_acceleration", axis.max_acceleration, 0.85 * at_speed, 0.8 * at_speed);
  const double braking = spare / body.inertia;
  lower("stop_acceleration", axis.stop_acceleration, braking, 0.95 * braking);
}

StepResponse step_response(const Trace& trace, double size, double count) {
  StepResponse step{.size = size};
  const double start = trace.motor.front() + trace.error.front();
  const double band = std::max(0.05, 1.5 * count / size);
  double highest = 0;
  for (std::size_t i = 0; i < trace.motor.size(); ++i) {
    const double position = (trace.motor[i] - start) / size;
    step.time.push_back(i * trace.period);
    step.position.push_back(position);
    highest = std::max(highest, position);
    if (highest >= 0.1 && highest < 0.9) step.rise_time += trace.period;
    if (std::abs(position - 1) > band) step.settling_time = (i + 1) * trace.period;
  }
  step.overshoot = std::max(highest - 1, 0.0);
  return step;
}

// Far below the crossover the loop cancels nearly all of the sweep, and what is left is noise.
Response near_crossover(Response loop) {
  const auto lost = [](const ResponsePoint& point) { return std::abs(point.value) > 30; };
  loop.erase(loop.begin(), std::find_if(loop.rbegin(), loop.rend(), lost).base());
  return loop;
}

class AxisTuner {
 public:
  AxisTuner(Controller& controller, const Axis& original, int axis, double range,
            const TuneOptions& options)
      : rig_(controller, axis, range, options),
        options_(options),
        tick_(logic_timing(controller.machine()).tick_seconds()),
        count_(1 / original.scale),
        slide_loops_(controller.board().slide_loops),
        trial_(rig_.axis()),
        tuning_{.axis = axis, .settings = original} {}

  AxisTuning run() {
    find_body();
    rig_.announce("measuring the plant");
    tuning_.plant = rig_.sweep(tuning_.body, limits()).plant;
    const bool dual_loop = tuning_.settings.has_dual_loop();
    if (dual_loop && !slide_loops_) allow_for_gap(measure_slide());
    close_loop();
    if (dual_loop && slide_loops_) adopt_gap(measure_slide());
    rig_.announce("measuring friction and inertia again");
    fit_body(limits());
    rig_.go_back(limits());

    rig_.announce("stepping");
    const double counts = std::clamp(0.5 / trial_.servo.kp / count_, 10.0, 200.0);
    const double size = std::min(std::round(counts) * count_, trial_.following_error / 2);
    tuning_.step = step_response(rig_.step(size), size, count_);

    tuning_.settings.servo = trial_.servo;
    tuning_.settings = with_shared_gains(tuning_.settings);
    lower_limits(tuning_);
    return tuning_;
  }

 private:
  Limits limits() const { return trial_limits(trial_, tuning_.body); }

  void find_body() {
    rig_.announce("checking its direction");
    for (int attempt = 1; rig_.oscillates(); ++attempt) {
      if (attempt == kAttempts) rig_.fail("will not hold still. Check its encoder and amplifier");
      trial_.servo.kd /= 4;
      trial_.servo.kp /= 2;
      rig_.use(trial_);
    }
    rig_.check_direction();
    rig_.announce("measuring friction and inertia");
    fit_body({0.15 * trial_.max_velocity, 0.15 * trial_.max_acceleration, trial_.max_jerk});
    fit_body(limits());
  }

  void fit_body(const Limits& limits) {
    const std::optional<RigidBody> body = fit_rigid_body(rig_.shuttle(limits), count_);
    if (!body) rig_.fail("moved too little or too jerkily to measure. Give it a longer --range");
    if (spare_drive(trial_, *body) < 0.1 * trial_.servo.output_limit) {
      rig_.fail("needs nearly all of its drive for friction and load. Raise the amplifier's gain");
    }
    tuning_.body = *body;
    set_feed_forward(trial_.servo, *body);
    rig_.use(trial_);
  }

  SlideGap measure_slide() {
    rig_.announce("watching the slide");
    const Rig::SlideTraces traces = rig_.watch_slide(limits());
    const std::optional<SlideGap> gap = fit_slide_gap(traces.up, traces.down);
    if (!gap) rig_.fail("moved too little to measure its gap. Give it a longer --range");
    if (std::abs(gap->share - 1) > kWorstSlideScale) {
      rig_.fail(
          fmt::format("has a slide encoder that counts {:.3g} of the motor's travel. Check its "
                      "cable, and the sign and size of slide_encoder.scale",
                      gap->share));
    }
    std::vector<double> lags = traces.creep.motor;
    for (std::size_t i = 0; i < lags.size(); ++i) lags[i] -= traces.creep.slide[i];
    const double steps = std::hypot(count_, 1 / trial_.slide_encoder.scale);
    const double break_away = Creep(lags, steps / std::sqrt(12)).break_away;
    tuning_.settings.compensation.break_away = break_away > steps ? significant(break_away) : 0;
    return *gap;
  }

  // The loop learns the gap where the axis has turned round. Until then it has only the file to go
  // by, so what the file does not say is filled in.
  void adopt_gap(const SlideGap& seen) {
    const Axis& axis = tuning_.settings;
    Compensation& compensation = tuning_.settings.compensation;
    const double least = std::max({count_, 1 / std::abs(axis.slide_encoder.scale), seen.scatter});
    if (std::ranges::any_of(compensation.screw, [&](const ScrewPoint& point) {
          return std::abs(point.forward + point.reverse) > 4 * least;
        })) {
      tuning_.notes.emplace_back(
          "the screw table moves the slide, since it corrects the slide encoder in a dual loop. If "
          "it was measured without one, remove it or calibrate again");
    }
    if (seen.gap < 2 * least) return;
    const bool stated = widest_gap(compensation) > 0;
    if (!stated) compensation.backlash = significant(seen.gap);
    tuning_.notes.push_back(fmt::format("the slide encoder shows {:.4g} of lost motion{}", seen.gap,
                                        stated ? "; backlash is left as it is" : ""));
    if (!compensation.backlash_table.empty() || !compensation.screw.empty() ||
        !std::isfinite(axis.max - axis.min) || std::abs(seen.slope) * seen.length < least) {
      return;
    }
    // The line ends where it would take the gap to nothing, or to twice its size.
    const double reach = kFarthestGapChange * compensation.backlash / std::abs(seen.slope);
    for (const double end :
         {std::max(axis.min, seen.position - reach), std::min(axis.max, seen.position + reach)}) {
      compensation.backlash_table.push_back({end, significant(seen.at(end) - seen.gap)});
    }
    tuning_.notes.push_back(fmt::format(
        "the gap changes by {:.2g} for each unit of travel here, and backlash_table takes that to "
        "hold everywhere. `quadrant calibrate` measures the whole travel",
        seen.slope));
  }

  // In the logic's dual loop, a slide error e has the motor cross its gap at e·kp/kd. If it then
  // needs more than e to stop, the axis hunts for ever.
  void allow_for_gap(const SlideGap& seen) {
    const double gap = std::max(seen.gap, count_);
    const double braking = spare_drive(trial_, tuning_.body) / tuning_.body.inertia;
    most_position_gain_ = std::sqrt(2 * braking / gap);
    tuning_.notes.push_back(
        fmt::format("this board's dual loop takes up no backlash, so {:.3g} of lost motion limits "
                    "kp to {:.3g} times kd. The margins "
                    "are those of the loop on the motor's encoder",
                    gap, most_position_gain_));
  }

  // Only gains whose margins a sweep has confirmed are kept.
  void close_loop() {
    LoopGoals goals{options_.phase_margin + kDesignAllowance, options_.max_crossover, count_,
                    tick_};
    double top = rig_.top_frequency();
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      const std::optional<Servo> servo =
          design_loop(trial_.servo, tuning_.body, tuning_.plant, goals);
      if (!servo) break;
      adopt(*servo);
      rig_.announce("measuring the margins");
      if (!rig_.oscillates()) {
        tuning_.loop = near_crossover(rig_.sweep(tuning_.body, limits()).loop);
        if (confirmed()) return;
      }
      while (top > 1 && loop_gain_at(top) < 1) top /= 1.05;
      goals.max_crossover = 0.7 * top;
      goals.phase_margin += kDesignAllowance / 2;
    }
    rig_.fail(
        fmt::format("has no gains that give {:g}° of phase margin. Look for a loose coupling, "
                    "or ask for less with --phase-margin",
                    options_.phase_margin));
  }

  double loop_gain_at(double frequency) const {
    return std::abs(controller_at(trial_.servo, frequency, tick_) *
                    rigid_plant_at(tuning_.body, frequency));
  }

  void adopt(const Servo& designed) {
    Servo& servo = trial_.servo = designed;
    if (servo.kp > most_position_gain_ * servo.kd) {
      servo.kp = most_position_gain_ * servo.kd;
      servo.ki = std::min(servo.ki, servo.kp * most_position_gain_ / 10);
    }
    for (double* term :
         {&servo.kp, &servo.ki, &servo.kd, &servo.derivative_filter, &servo.filter.frequency}) {
      *term = significant(*term);
    }
    const double needed = std::abs(tuning_.body.load) + tuning_.body.friction + 0.05;
    servo.integral_limit = std::max(servo.integral_limit, significant(std::min(needed, 1.0)));
    rig_.use(trial_);
  }

  bool confirmed() {
    if (tuning_.loop.size() < 2) return false;
    const Margins& margins = tuning_.margins = margins_of(tuning_.loop);
    return margins.stable && margins.phase >= options_.phase_margin &&
           margins.gain >= kLeastGainMargin;
  }

  Rig rig_;
  const TuneOptions& options_;
  double tick_;
  double count_;
  bool slide_loops_;
  double most_position_gain_ = kUnlimited;  // kp over kd
  Axis trial_;                              // what the controller has now
  AxisTuning tuning_;
};

double checked_range(const Machine& machine, int index, const TuneOptions& options) {
  const Axis& axis = machine.axes[index];
  const double range = options.range[index] > 0 ? options.range[index] : tune_range(axis);
  const double least = kLeastRangeCounts / axis.scale;
  const double most = (axis.max - axis.min) / 2;
  if (range >= least && range <= most) return range;
  throw InputError(
      fmt::format("axis {} cannot be tuned within {:g}; give a --range from {:g} to {:g}",
                  kAxisNames[index], range, least, most));
}

// Each belt's motor is tuned as an axis of its own, which takes the carriage along a diagonal.
void free_belts(Machine& machine, const Axes& carriage, const Axes& ranges) {
  double room = kUnlimited;  // for a motor, each way
  for (const int i : {0, 1}) {
    room = std::min(
        {room, 2 * (carriage[i] - machine.axes[i].min), 2 * (machine.axes[i].max - carriage[i])});
  }
  const double wanted = std::max(ranges[0], ranges[1]);
  if (room < wanted) {
    throw InputError(
        fmt::format("tuning a CoreXY machine needs {:g} of travel on every side of the "
                    "carriage; move it towards the middle, or give a smaller --range",
                    wanted / 2));
  }
  const Axes motors =
      to_motors(std::exchange(machine.kinematics, Kinematics::kCartesian), carriage);
  for (const int i : {0, 1}) {
    machine.axes[i].min = motors[i] - room;
    machine.axes[i].max = motors[i] + room;
  }
}

}  // namespace

double tune_range(const Axis& axis) {
  const double range = std::min((axis.max - axis.min) / 10, 2 * axis.max_velocity);
  return std::max(axis.rotary ? std::min(range, 360.0) : range, kLeastRangeCounts / axis.scale);
}

std::vector<AxisTuning> tune(Controller& controller, const TuneOptions& options) {
  if (!(options.phase_margin >= 30 && options.phase_margin <= 75)) {
    throw InputError("the phase margin to ask for is from 30 to 75 degrees");
  }
  const Machine original = controller.machine();
  Machine held = without_corrections(original);
  Axes ranges{};
  for (int i = 0; i < kAxes; ++i) {
    if (!has_axis(options.axes, i) || original.axes[i].kind != AxisKind::kServo) continue;
    ranges[i] = checked_range(original, i, options);
    held.axes[i] = with_shared_gains(softly_held(held.axes[i], ranges[i]));
  }
  if (ranges == Axes{}) throw InputError("there is no servo axis to tune; a stepper has no gains");

  if (original.kinematics == Kinematics::kCoreXy)
    free_belts(held, controller.sample().command, ranges);

  if (!options.clear_fault) controller.throw_if_faulted();
  controller.configure(held);
  std::vector<AxisTuning> tunings;
  try {
    controller.rearm();
    controller.set_feed_override(1);
    for (int i = 0; i < kAxes; ++i) {
      if (ranges[i] == 0) continue;
      tunings.push_back(AxisTuner(controller, original.axes[i], i, ranges[i], options).run());
    }
  } catch (const MachineError& error) {
    if (error.fault() == "link_lost") throw;
    controller.disarm();
    if (error.fault() != "following_error") throw;
    throw MachineError(error.fault(),
                       fmt::format("{}. While tuning, that is most often a motor or an encoder "
                                   "wired backward (invert_output, encoder.invert), or a "
                                   "max_acceleration far beyond the motor",
                                   error.what()));
  } catch (...) {
    controller.disarm();
    throw;
  }
  return tunings;
}

}  // namespace quadrant
