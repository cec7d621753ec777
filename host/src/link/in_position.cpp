#include "host/src/link/in_position.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "host/src/link/axis_report.hpp"
#include "host/src/link/motor_state.hpp"
#include "host/src/link/slide_setup.hpp"
#include "quadrant/input/quantity.hpp"

namespace quadrant {
namespace {

constexpr double kLookTime = 0.005;
constexpr int kCalmLooks = 4;  // so that a motor which only swings through is not taken for done

constexpr double kClosedCounts = 1.5;  // as near as an integrator brings an encoder
constexpr double kLeastWindowCounts = 4;
constexpr double kFrictionShare = 0.5;  // of the drive, that friction and weight may take at rest
constexpr double kStrainShare = 0.99;
constexpr double kLongestStrain = 5;  // s
constexpr double kDualLoopPatience = 10;

// Without a setting, a servo may be as far off as its proportional gain needs to hold that load.
// A stepper's distance from its encoder is then left to the stall check.
double window_of(const Machine& machine, const Motor& motor) {
  const Axis& axis = motor.settings;
  if (axis.in_position > 0) return axis.in_position;
  if (axis.kind == AxisKind::kStepper) return kUnlimited;
  const Servo& servo = axis.servo;
  const double most =
      parse_quantity(axis.rotary ? "0.2deg" : "0.2mm", position_measure(machine, motor.axis));
  const double sag = servo.kp > 0 ? kFrictionShare * servo.output_limit / servo.kp : 0;
  return std::max(std::min(sag, most), kLeastWindowCounts / axis.scale);
}

bool is_checked(const Axis& axis) {
  if (axis.kind == AxisKind::kServo) return true;
  return axis.kind == AxisKind::kStepper && axis.stepper.encoder_scale != 0 &&
         (axis.in_position > 0 || axis.stepper.correct_stall);
}

// One motor on its way into position.
class Arrival {
 public:
  enum class Verdict { kUnderWay, kInPosition, kMissed };

  Arrival(const Machine& machine, const Motor& motor)
      : machine_(machine), motor_(motor), window_(window_of(machine, motor)), aim_(window_) {
    // What is still closing its error is worth waiting for, unless the user has set the window.
    const bool closes = servo() ? axis().servo.ki > 0 : axis().stepper.correct_stall;
    if (closes && axis().in_position == 0) aim_ = kClosedCounts / axis().scale;
    if (axis().has_dual_loop() && axis().in_position == 0) {
      aim_ += 2 * slide_dead_band(axis());
      window_ += 2 * slide_dead_band(axis());
    }
  }

  Verdict look(Controller& controller, const Sample& sample, double elapsed) {
    if (last_word_) return *last_word_;
    const MotorState state(sample, motor_);
    error_ =
        servo() ? state.error : read_axis(controller, motor_.channel).steps_unseen / axis().scale;
    drive_ = servo() ? state.drive : 0;
    looks_on_aim_ = std::abs(error_) <= aim_ ? looks_on_aim_ + 1 : 0;
    looks_in_window_ = std::abs(error_) <= window_ ? looks_in_window_ + 1 : 0;
    // Stiction makes an integrator hunt, so an axis that has rested in the window may leave it.
    has_rested_ = has_rested_ || looks_in_window_ >= kCalmLooks;

    // A dual loop's error stands still for as long as it takes to cross a gap that it did not know
    // of.
    const bool crossing = axis().slide_encoder.dual_loop && aim_ < window_ && !has_rested_;
    const double late = elapsed - axis().in_position_time * (crossing ? kDualLoopPatience : 1);
    const bool arrived = looks_on_aim_ >= kCalmLooks;
    if (late < 0) return arrived ? Verdict::kInPosition : Verdict::kUnderWay;
    if (arrived) return conclude(true);
    // The time is to get there in, and does not include the looks that confirm it.
    if (looks_on_aim_ > 0) return Verdict::kUnderWay;
    if (std::abs(drive_) < kStrainShare * axis().servo.output_limit) return conclude(has_rested_);
    // The firmware is about to call this a locked rotor, and to switch the drive off.
    const double trips_within = std::min(axis().servo.locked_rotor_time, kLongestStrain);
    return late < trips_within + kCalmLooks * kLookTime ? Verdict::kUnderWay : conclude(false);
  }

  const Motor& motor() const { return motor_; }

  std::string shortfall() const {
    return fmt::format(" {0} is {1:.3g} {2} off{3}, and axis.{5}.in_position is {4:.3g}.",
                       motor_.name, std::abs(error_),
                       base_name(position_measure(machine_, motor_.axis)),
                       servo() ? fmt::format(" at {:.0f} % drive", 100 * std::abs(drive_)) : "",
                       window_, kAxisNames[motor_.axis]);
  }

 private:
  const Axis& axis() const { return motor_.settings; }
  bool servo() const { return axis().kind == AxisKind::kServo; }

  Verdict conclude(bool in_position) {
    return last_word_.emplace(in_position ? Verdict::kInPosition : Verdict::kMissed);
  }

  const Machine& machine_;
  Motor motor_;
  double window_;
  double aim_;
  double error_ = 0;
  double drive_ = 0;
  int looks_on_aim_ = 0;
  int looks_in_window_ = 0;
  bool has_rested_ = false;
  std::optional<Verdict> last_word_;
};

[[noreturn]] void fail(Controller& controller, const std::vector<Motor>& motors,
                       const std::string& shortfalls) {
  std::uint32_t channels = 0;
  std::vector<std::string> names;
  for (const Motor& motor : motors) {
    channels |= 1U << motor.channel;
    names.push_back(motor.name);
  }
  try {
    controller.call(protocol::Kind::kMissPosition, {channels});
  } catch (const MachineError& error) {
    if (error.fault() != "refused") throw;  // an older bitstream cannot latch this fault
  }
  if (controller.fault() != Fault::kNotInPosition) controller.throw_if_faulted();
  throw MachineError(fault_name(Fault::kNotInPosition),
                     explain_fault_of(Fault::kNotInPosition, names) + "." + shortfalls);
}

}  // namespace

void wait_in_position(Controller& controller, const std::function<void(double)>& wait) {
  const Machine& machine = controller.machine();
  std::vector<Arrival> arrivals;
  for (const Motor& motor : motors_of(machine)) {
    const Axis& axis = motor.settings;
    if (is_checked(axis) && axis.in_position_time > 0) arrivals.emplace_back(machine, motor);
  }

  const double start = controller.transport().now();
  for (bool under_way = !arrivals.empty(); under_way && controller.state() == State::kIdle;) {
    wait ? wait(kLookTime) : controller.wait(kLookTime);
    const double elapsed = controller.transport().now() - start;
    const Sample sample = controller.sample();
    controller.throw_if_faulted();
    under_way = false;
    std::vector<Motor> missed;
    std::string shortfalls;
    for (Arrival& arrival : arrivals) {
      const Arrival::Verdict verdict = arrival.look(controller, sample, elapsed);
      under_way = under_way || verdict == Arrival::Verdict::kUnderWay;
      if (verdict != Arrival::Verdict::kMissed) continue;
      missed.push_back(arrival.motor());
      shortfalls += arrival.shortfall();
    }
    if (!under_way && !missed.empty()) fail(controller, missed, shortfalls);
  }
  controller.throw_if_faulted();
}

}  // namespace quadrant
