// test_directions(): finds reversed motors and encoders without letting a servo run away.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/src/link/motor_state.hpp"
#include "quadrant/input/quantity.hpp"
#include "quadrant/operate/condition.hpp"
#include "quadrant/operate/mover.hpp"
#include "quadrant/operate/selftest.hpp"

namespace quadrant {
namespace {

constexpr double kTripCounts = 30;
constexpr double kMostDrive = 0.5;
constexpr double kLeastCounts = 40;
constexpr double kMoveTime = 0.5;
constexpr double kGentleShare = 0.1;  // of the limits
constexpr double kRestTime = 0.05;
constexpr double kCoastTime = 0.5;
constexpr double kEnough = 0.25;  // of a move, to have been seen
constexpr double kLeastSlideShare = 0.55;
constexpr double kMostSlideShare = 1.2;

void leash(Servo& servo, Stepper& stepper) {
  servo.output_limit = std::min(servo.output_limit, kMostDrive);
  stepper.stall_distance = 0;
  stepper.correct_stall = false;
}

// The machine with its servos on a short leash, and its stall monitors out of the way. The motors
// of a CoreXY machine are tried one at a time, as if they were axes.
Machine leashed(Machine machine) {
  machine.kinematics = Kinematics::kCartesian;
  for (Axis& axis : machine.axes) {
    axis.in_position_time = 0;  // the test has its own words for an axis that does not follow
    leash(axis.servo, axis.stepper);
    if (axis.second_motor) leash(axis.second_motor->servo, axis.second_motor->stepper);
    axis.slide_encoder.dual_loop = false;  // its direction is not known to be right either
    axis.slide_encoder.max_slip = 0;
    if (axis.kind != AxisKind::kServo) continue;
    const double trip = kTripCounts / axis.scale;
    axis.following_error = axis.following_error > 0 ? std::min(axis.following_error, trip) : trip;
    axis.compensation.mode = BacklashMode::kOff;  // a take-up needs more drive than that
    if (axis.second_motor) axis.second_motor->compensation.mode = BacklashMode::kOff;
  }
  return machine;
}

class DirectionTest {
 public:
  DirectionTest(Controller& controller, const std::function<void()>& on_poll)
      : controller_(controller),
        on_poll_(on_poll),
        own_(controller.machine()),
        trial_(leashed(own_)) {}

  std::vector<Finding> run() {
    std::vector<Finding> findings;
    try {
      for (int i = 0; i < kAxes && !given_up_; ++i) {
        if (own_.axes[i].used()) std::ranges::move(test(i), std::back_inserter(findings));
      }
    } catch (const std::runtime_error&) {
      controller_.configure(own_);
      throw;
    }
    if (!std::ranges::all_of(findings, &Finding::passed)) controller_.disarm();
    controller_.configure(own_);
    return findings;
  }

 private:
  // A small move of one axis.
  struct Nudge {
    double distance = 0;
    Sample before;
    Sample after;
    std::array<std::optional<double>, 2>
        slides;  // of its first and second motor, as a share of that
  };

  std::vector<Finding> test(int i) {
    for (;;) {
      controller_.configure(trial_);
      const Sample start = controller_.sample();
      try {
        const Nudge seen = nudge(i);
        std::vector<Finding> findings;
        for (const Motor& motor : motors_of(own_)) {
          if (motor.axis == i) findings.push_back(judge(motor, seen));
        }
        if (findings.front().passed) judge_slide_encoder(i, seen, findings.front());
        return findings;
      } catch (const MachineError&) {
        if (controller_.fault() != Fault::kFollowingError) throw;
        if (std::optional<Finding> failure = after_trip(start)) return {*failure};
      }
    }
  }

  // A loop with the wrong sign is turned round, so that the test can go on to see which way the
  // motor goes. Any armed servo may be the one that tripped.
  std::optional<Finding> after_trip(const Sample& start) {
    const protocol::Status& status = controller_.status();
    const unsigned tripped = status.fault_channels != 0 ? status.fault_channels : status.fault_axes;
    const FaultSample last = fault_history(controller_).back();
    clear_fault(controller_);
    controller_.wait(kCoastTime);
    const Sample end = controller_.sample();
    for (const Motor& motor : motors_of(own_)) {
      if (!has_axis(tripped, motor.channel)) continue;
      Axis& axis = trial_.axes[motor.axis];
      const double moved = MotorState(end, motor).position - MotorState(start, motor).position;
      const double error = (motor.second ? last.second_error : last.error)[motor.axis];
      if (moved * std::copysign(axis.scale, error) < -kTripCounts / 4 &&
          !has_axis(turned_, motor.channel)) {
        turned_ |= 1U << motor.channel;
        Encoder& encoder = motor.second ? axis.second_motor->encoder : axis.encoder;
        encoder.invert ^= true;
        continue;
      }
      given_up_ = true;
      return Finding{motor.name, false,
                     "it does not follow its command, so the test ends here. Check the amplifier's "
                     "power and enable, the encoder's cable, the gains, and for a jam"};
    }
    return std::nullopt;
  }

  Nudge nudge(int i) {
    Mover mover(controller_);
    mover.on_poll = on_poll_;
    mover.arm();
    const Axis& axis = own_.axes[i];
    const double visible =
        parse_quantity(axis.rotary ? "2deg" : "0.5mm", position_measure(own_, i));
    const double distance = std::max(visible, kLeastCounts / axis.scale) + 3 * widest_gap(axis);
    const auto go = [&](double by) {
      mover.move({{.axis = i,
                   .position = by,
                   .relative = true,
                   .speed = std::min(std::abs(by) / kMoveTime, kGentleShare * axis.max_velocity),
                   .acceleration = kGentleShare * axis.max_acceleration}});
      mover.wait();
      mover.wait(kRestTime);
    };

    Nudge seen{distance, controller_.sample()};
    const std::array slides_before{read_slide(seen.before, i, false),
                                   read_slide(seen.before, i, true)};
    if (has_axis(mover.homed(), i) && seen.before.command[i] + distance > axis.max)
      seen.distance *= -1;
    go(seen.distance);
    seen.after = controller_.sample();
    for (const int side : {0, 1}) {
      const std::optional<double> now = read_slide(seen.after, i, side == 1);
      if (slides_before[side] && now)
        seen.slides[side] = (*now - *slides_before[side]) / seen.distance;
    }
    go(-seen.distance);
    return seen;
  }

  std::optional<double> read_slide(const Sample& sample, int i, bool second) const {
    Instrument* instrument = controller_.transport().instrument();
    if (instrument == nullptr) return std::nullopt;
    const std::optional<Axes> reading =
        second ? instrument->read_second(sample.cycle) : instrument->read(sample.cycle);
    return reading ? std::optional(to_motors(own_.kinematics, *reading)[i]) : std::nullopt;
  }

  // What the operator should have seen.
  std::string describe(int i, double distance) const {
    const char* unit = base_name(position_measure(own_, i));
    if (!is_coupled(own_.kinematics, i)) return fmt::format("{:+.3g} {}", distance, unit);
    Axes motors{};
    motors[i] = distance;
    const Axes carriage = to_carriage(own_.kinematics, motors);
    return fmt::format("{:+.3g} {} in x with {:+.3g} in y", carriage[0], unit, carriage[1]);
  }

  void judge_slide_encoder(int i, const Nudge& nudge, Finding& finding) const {
    const SlideEncoder& encoder = own_.axes[i].slide_encoder;
    if (encoder.input < 0) return;
    const double counted = static_cast<std::int32_t>(nudge.after.encoders[encoder.input] -
                                                     nudge.before.encoders[encoder.input]) /
                           encoder.scale / nudge.distance;
    const char name = kAxisNames[i];
    // A gap that the machine file does not know of may take a good part of so short a move.
    finding.passed = counted >= kLeastSlideShare && counted <= kMostSlideShare;
    if (finding.passed) {
      finding.text = fmt::format("its slide encoder agrees; {}", finding.text);
    } else if (counted < -kEnough) {
      finding.text = fmt::format(
          "the slide encoder counts against the motor. Change the sign of "
          "axis.{}.slide_encoder.scale",
          name);
    } else {
      finding.text = fmt::format(
          "the slide encoder saw {:.0f} % of the move. Check its cable, "
          "axis.{}.slide_encoder.scale, the coupling and the backlash",
          100 * counted, name);
    }
  }

  Finding judge(const Motor& tested, const Nudge& nudge) const {
    const Axis& axis = tested.settings;
    const std::string& name = tested.name;
    const std::optional<double> slide = nudge.slides[tested.second ? 1 : 0];
    double counted = 0;  // by a stepper's own encoder, as a share of the distance
    if (axis.kind == AxisKind::kStepper && axis.stepper.encoder_scale != 0) {
      counted = static_cast<std::int32_t>(MotorState(nudge.after, tested).encoder -
                                          MotorState(nudge.before, tested).encoder) /
                axis.stepper.encoder_scale / nudge.distance;
    }
    const auto failed = [&](const std::string& why) { return Finding{name, false, why}; };
    const bool has_encoder = axis.kind == AxisKind::kServo || axis.stepper.encoder_scale != 0;
    if (slide && std::abs(*slide) < kEnough) {
      return failed("the slide did not move. Check the drive's power and enable, and the coupling");
    }
    if (axis.kind == AxisKind::kStepper && has_encoder && std::abs(counted) < kEnough) {
      return failed("the encoder did not see the steps. Check its cable and the driver's enable");
    }

    const bool disagree = has_axis(turned_, tested.channel) || counted < 0;
    const std::string encoder_key = tested.table() + ".encoder.invert";
    const std::string motor_key = tested.table() + ".invert_output";
    const std::string moved = describe(tested.axis, nudge.distance);
    if (!slide) {
      if (disagree) {
        return failed(fmt::format(
            "the motor and the encoder disagree. If the axis just went {} and back, change {}; if "
            "it went the other way, change {}",
            moved, encoder_key, motor_key));
      }
      return {
          name, true,
          fmt::format(
              "{}sent {} and back. Nothing here knows which way is forward, so check by eye that "
              "it went that way",
              has_encoder ? "motor and encoder agree; " : "", moved)};
    }
    const bool motor = *slide < 0;
    const bool encoder = has_encoder && disagree != motor;
    if (motor && encoder) {
      return failed(fmt::format("the motor and the encoder are both reversed. Change {} and {}",
                                motor_key, encoder_key));
    }
    if (motor) return failed("the motor is reversed. Change " + motor_key);
    if (encoder) return failed("the encoder is reversed. Change " + encoder_key);
    return {name, true, fmt::format("moved {} and back, the right way", moved)};
  }

  Controller& controller_;
  const std::function<void()>& on_poll_;
  const Machine own_;
  Machine trial_;
  unsigned turned_ = 0;  // channels
  bool given_up_ = false;
};

}  // namespace

std::vector<Finding> test_directions(Controller& controller, const std::function<void()>& on_poll) {
  return DirectionTest(controller, on_poll).run();
}

}  // namespace quadrant
