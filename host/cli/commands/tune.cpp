// quadrant tune: finds each servo's gains and each axis's shaper, and writes them to a new machine
// file.
#include "quadrant/tune/tune.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/cli/command.hpp"
#include "host/cli/interrupt.hpp"
#include "host/cli/machine_update.hpp"
#include "host/cli/progress_bar.hpp"
#include "host/cli/target_options.hpp"
#include "quadrant/machine/shaper.hpp"
#include "quadrant/tune/ringing.hpp"

namespace quadrant::cli {
namespace {

void describe_notes(int axis, const char* key, const std::vector<std::string>& notes,
                    Result& result) {
  result.set(fmt::format("axes.{}.{}", kAxisNames[axis], key), notes);
  for (const std::string& note : notes) {
    Result::warn(fmt::format("note: on {}, {}", kAxisNames[axis], note));
  }
}

void describe(const AxisTuning& tuning, Result& result) {
  const std::string axis = fmt::format("axes.{}.", kAxisNames[tuning.axis]);
  const Servo& servo = tuning.settings.servo;
  for (const auto& [key, value] : std::initializer_list<std::pair<const char*, double>>{
           {"bandwidth_hz", tuning.margins.bandwidth},
           {"crossover_hz", tuning.margins.crossover},
           {"phase_margin_deg", tuning.margins.phase},
           {"gain_margin_db", tuning.margins.gain},
           {"peak_sensitivity", tuning.margins.peak_sensitivity},
           {"step.size", tuning.step.size},
           {"step.rise_time_s", tuning.step.rise_time},
           {"step.overshoot", tuning.step.overshoot},
           {"step.settling_time_s", tuning.step.settling_time},
           {"kp", servo.kp},
           {"ki", servo.ki},
           {"kd", servo.kd},
           {"derivative_filter_hz", servo.derivative_filter},
           {"velocity_ff", servo.velocity_ff},
           {"acceleration_ff", servo.acceleration_ff},
           {"friction_ff", servo.friction_ff},
           {"load", tuning.body.load},
           {"notch_hz", servo.filter.frequency}}) {
    result.set(axis + key, value);
  }
  describe_notes(tuning.axis, "notes", tuning.notes, result);
}

void describe(const AxisRinging& ringing, Result& result) {
  const std::string axis = fmt::format("axes.{}.", kAxisNames[ringing.axis]);
  result.set(axis + "ringing.found", !ringing.modes.empty());
  result.set(axis + "ringing.lowest_hz", ringing.lowest);
  result.set(axis + "ringing.highest_hz", ringing.highest);
  const auto set_mode = [&](const std::string& table, const Mode& mode) {
    result.set(table + "frequency_hz", mode.frequency);
    result.set(table + "damping", mode.damping);
  };
  if (!ringing.modes.empty()) {
    set_mode(axis + "ringing.", ringing.modes[0]);
    result.set(axis + "ringing.amplitude", ringing.amplitude);
  }
  for (std::size_t i = 0; i < ringing.modes.size(); ++i) {
    const std::string table = fmt::format("{}ringing.modes.{}.", axis, i);
    set_mode(table, ringing.modes[i]);
    result.set(table + "share", ringing.modes[i].share);
  }
  describe_notes(ringing.axis, "ringing.notes", ringing.notes, result);

  const ShaperChoice choice = ringing.choices.empty() ? ShaperChoice{} : ringing.choices[0];
  result.set(axis + "shaper.kind", std::string(name_of(choice.shaper.kind)));
  if (ringing.choices.empty()) return;
  set_mode(axis + "shaper.", {choice.shaper.frequency, choice.shaper.damping});
  result.set(axis + "shaper.ringing_left", choice.ringing_left);
  result.set(axis + "shaper.ringing_left_if_off", choice.ringing_left_off);
  result.set(axis + "shaper.length_s", choice.duration);
  result.set(axis + "shaper.tried", ringing.after_is_measured);
}

class Tune final : public Command {
 public:
  void declare(Options& options) override {
    update_.declare(options);
    options.add("--range", "LENGTH", range_,
                "The room to move in, about where each axis is (a tenth of its travel)");
    options.add("--phase-margin", "DEGREES", options_.phase_margin, "The least to accept (50)");
    options.add("--max-crossover", "FREQUENCY", crossover_, "For a softer, quieter loop");
    options.add("--only", "PART", only_, "Leave the other part as it is")
        .one_of({"gains", "shaper"});
    options.add("--instrument", "KIND", instrument_, "What sees the ringing (the first there is)")
        .one_of({"simulated", "slide"});
    options.add("--accelerometer", "FILE", recordings_,
                "Find the shaper from this Klipper CSV, and move nothing; may be repeated");
    options.add("--sensor-axis", "AXIS", sensor_axis_, "The accelerometer's own, if it is turned")
        .one_of({"x", "y", "z"});
    target_.declare(options);
  }

  void run(Result& result) override {
    const MachineFile& file = update_.begin(recordings_, result);
    const Machine& machine = file.machine;
    read_options(machine);
    Report report{.title = "Tuning"};
    if (recordings_.empty()) {
      const std::unique_ptr<Transport> transport = target_.open(file);
      report.subtitle = target_.where(*transport, machine);
      tune_with_operator(*transport, machine, result);
    } else {
      report.subtitle = machine.name + ", from an accelerometer's recording";
      read_recordings(machine);
    }

    std::vector<KeyChange> changes;
    for (const AxisTuning& tuning : tunings_) {
      describe(tuning, result);
      report.sections.push_back(report_section(tuning, machine));
      for (KeyChange& change : key_changes(tuning, machine)) changes.push_back(std::move(change));
    }
    for (const AxisRinging& ringing : ringings_) {
      describe(ringing, result);
      report.sections.push_back(report_section(ringing, machine));
      for (KeyChange& change : key_changes(ringing)) changes.push_back(std::move(change));
    }
    update_.finish(changes, std::move(report), result);
  }

 private:
  void read_options(const Machine& machine) {
    if (recordings_.empty() && !sensor_axis_.empty()) {
      throw InputError("--sensor-axis needs --accelerometer");
    }
    if (!recordings_.empty() && (only_ == "gains" || !instrument_.empty())) {
      throw InputError("--accelerometer finds only shapers; leave out --only and --instrument");
    }
    options_.axes = update_.axes();
    options_.clear_fault = target_.rearm;
    options_.use_instrument = instrument_ != "slide";
    if (!crossover_.empty()) {
      options_.max_crossover = positive_quantity("--max-crossover", crossover_, kHertz);
    }
    for (int i = 0; i < kAxes && !range_.empty(); ++i) {
      // A length that is meant for the slides leaves a rotary stepper its usual range.
      const Axis& axis = machine.axes[i];
      const bool beside_others = options_.axes != 1U << i;
      if (!has_axis(options_.axes, i) ||
          (axis.kind == AxisKind::kStepper && axis.rotary && beside_others)) {
        continue;
      }
      options_.range[i] = positive_quantity("--range", range_, position_measure(machine, i));
    }
  }

  void read_recordings(const Machine& machine) {
    AccelerometerOptions options;
    if (update_.axes_are_named()) options.axes = options_.axes;
    if (!sensor_axis_.empty()) options.column = sensor_axis_[0] - 'x';
    for (const std::string& path : recordings_) {
      for (AxisRinging& ringing :
           ringing_from_accelerometer(InputFile::open(path), machine, options)) {
        if (std::ranges::count(ringings_, ringing.axis, &AxisRinging::axis) > 0) {
          throw InputError(fmt::format(
              "{}: an earlier recording is also of axis {}; give them one at a time, with --axis",
              path, kAxisNames[ringing.axis]));
        }
        ringings_.push_back(std::move(ringing));
      }
    }
  }

  void tune_with_operator(Transport& transport, const Machine& machine, Result& result) {
    const InterruptGuard interrupt;
    Controller controller(transport, machine);
    // Clearing a fault here would arm the old gains, which may be what caused it.
    if (!target_.rearm) target_.clear_fault(controller);
    ProgressBar bar;
    RingingOptions options = options_;
    options.on_progress = [&](const std::string& stage) {
      if (interrupt.requested()) throw Interrupted("tuning was stopped, and the motors are off");
      if (bar.due()) bar.show({}, stage);
    };
    const bool shapers = only_ != "gains" && measurable_axes(controller, options) != 0;
    const bool gains = only_ == "gains" || (only_.empty() && has_servo(machine));
    if (instrument_ == "simulated" && transport.instrument() == nullptr) {
      throw InputError("--instrument simulated: there is none on this connection");
    }
    if (!shapers && (!gains || !instrument_.empty())) {
      throw InputError(fmt::format(
          "{}measuring the ringing takes a slide encoder and a --range of {:g} counts, or else an "
          "--accelerometer file",
          gains || !only_.empty() ? "" : "there is no servo axis to tune, and ",
          kLeastRangeCounts));
    }

    const double start = transport.now();
    if (gains) tunings_ = tune(controller, options);
    try {
      if (shapers)
        ringings_ = measure_ringing(controller, with_tunings(machine, tunings_), options);
    } catch (const MachineError& error) {
      // The gains are good even if the link could not keep up with the shaking.
      if (!gains || error.fault() != "tuning_failed") throw;
      bar.clear();
      Result::warn(
          fmt::format("note: no shaper was tuned, and the motors are off: {}", error.what()));
    }
    bar.clear();
    target_.describe(controller, result);
    result.set("duration_s", transport.now() - start);
  }

  bool has_servo(const Machine& machine) const {
    for (int i = 0; i < kAxes; ++i) {
      if (has_axis(options_.axes, i) && machine.axes[i].kind == AxisKind::kServo) return true;
    }
    return false;
  }

  MachineUpdate update_;
  TargetOptions target_;
  RingingOptions options_;
  std::string range_;
  std::string crossover_;
  std::string only_;
  std::string instrument_;
  std::vector<std::string> recordings_;
  std::string sensor_axis_;
  std::vector<AxisTuning> tunings_;
  std::vector<AxisRinging> ringings_;
};

const Registration<Tune> tune_command("tune",
                                      "Find servo gains and shapers, and write a new machine file");

}  // namespace
}  // namespace quadrant::cli
