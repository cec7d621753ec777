// quadrant calibrate: a positioning test, and a new machine file with the compensation.
#include "quadrant/calibrate/calibrate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "host/cli/calibration_files.hpp"
#include "host/cli/command.hpp"
#include "host/cli/gauge_options.hpp"
#include "host/cli/machine_update.hpp"
#include "host/cli/progress_bar.hpp"
#include "host/cli/target_options.hpp"
#include "host/cli/typed_readings.hpp"

namespace quadrant::cli {
namespace {

void describe(const std::string& key, const std::vector<Reading>& readings, Result& result) {
  if (readings.empty()) return;
  const PositioningFigures figures = positioning_figures(readings);
  result.set(key + "runs", figures.runs);
  result.set(key + "systematic_error", figures.systematic_error);
  result.set(key + "mean_error", figures.mean_error);
  result.set(key + "reversal_error", figures.reversal_error);
  result.set(key + "mean_reversal_error", figures.mean_reversal_error);
  if (figures.runs < 2) return;
  result.set(key + "accuracy", figures.accuracy);
  result.set(key + "repeatability", figures.repeatability);
  result.set(key + "repeatability_forward", figures.forward.repeatability);
  result.set(key + "repeatability_reverse", figures.reverse.repeatability);
}

void describe(const Calibration& calibration, Result& result) {
  for (const AxisCalibration& axis : calibration.axes) {
    const std::string key = fmt::format("axes.{}.", kAxisNames[axis.axis]);
    const Compensation& found = calibration.machine.axes[axis.axis].compensation;
    result.set(key + "backlash", found.backlash);
    for (std::size_t i = 0; i < found.cyclic.size(); ++i) {
      const std::string harmonic = fmt::format("{}cyclic.{}.", key, i);
      result.set(harmonic + "period", found.cyclic[i].period);
      result.set(harmonic + "amplitude", found.cyclic[i].amplitude);
      result.set(harmonic + "phase_deg", found.cyclic[i].phase);
    }
    if (const std::optional<Reversal>& reversal = axis.reversal) {
      result.set(key + "reversal.lost_motion", reversal->lost_motion);
      result.set(key + "reversal.break_away", reversal->break_away);
      if (reversal->friction) result.set(key + "reversal.friction", *reversal->friction);
    }
    describe(key + "before.", axis.before, result);
    describe(key + (axis.predicted ? "predicted." : "after."), axis.after, result);
  }
  for (const auto& [first, second, before, after] : calibration.squareness) {
    const std::string key = fmt::format("squareness.{}{}.", kAxisNames[first], kAxisNames[second]);
    result.set(key + "before_rad", before);
    if (after) result.set(key + "after_rad", *after);
  }
}

class Calibrate final : public Command {
 public:
  void declare(Options& options) override {
    update_.declare(options);
    options.add("--instrument", "KIND", instrument_, "What reads the slides (whatever is fitted)")
        .one_of({"simulated", "slide", "typed", "typed-error", "none"});
    options.add("--from", "POSITION", from_, "The first target (near the start of the travel)");
    options.add("--to", "POSITION", to_, "The last target (near its end)");
    options.add("--points", "N", options_.points, "Targets on each axis (11)");
    options.add("--runs", "N", runs_, "Approaches to each, from each side (5; 3 with a gauge)");
    options.add("--dwell", "TIME", dwell_, "The wait before each reading (0.2s)");
    options.add("--overrun", "LENGTH", overrun_, "How far to pass an end target before turning");
    options.add("--squareness", "WHETHER", squareness_, "Run diagonals (yes, unless typed)")
        .one_of({"yes", "no"});
    options.flag("--no-check", no_check_, "Do not test again with the new compensation");
    options.add("--save-readings", "FILE", saved_, "Write each reading as it is taken");
    gauge_.declare(options);
    files_.declare(options);
    target_.declare(options);
  }

  void run(Result& result) override {
    std::vector<std::string> paths = files_.paths();
    if (!saved_.empty()) paths.push_back(saved_);
    const MachineFile& file = update_.begin(paths, result);
    Report report{.title = "Calibration", .subtitle = file.machine.name + ", from files"};
    if (files_.given() &&
        (target_.on != "twin" || !instrument_.empty() || !saved_.empty() || gauge_.given())) {
      throw InputError(
          "calibrating from files moves nothing; leave out --on, --instrument, --gauge and "
          "--save-readings");
    }
    if (gauge_.given() && !instrument_.empty()) {
      throw InputError("a gauge is the instrument; leave out --instrument");
    }
    const int only_axis =
        std::has_single_bit(update_.axes()) ? std::countr_zero(update_.axes()) : -1;
    const Calibration calibration = files_.given()
                                        ? files_.apply(file.machine, update_.axes(), only_axis)
                                        : measure(file, report, result);
    describe(calibration, result);
    report.sections = report_sections(calibration);
    update_.finish(key_changes(calibration, file.machine), std::move(report), result);
  }

 private:
  CalibrateOptions read_options(const Machine& machine, Transport& transport) const {
    CalibrateOptions options = options_;
    options.axes = update_.axes();
    const bool fitted = instrument_.empty() && transport.instrument() == nullptr;
    if (fitted || instrument_ == "slide") options.gauge = Gauge::kSlideEncoders;
    if (instrument_.starts_with("typed")) options.gauge = Gauge::kOperator;
    if (instrument_ == "none") options.gauge = Gauge::kNone;
    if (gauge_.given()) options.gauge = Gauge::kPolled;
    const std::int64_t runs = runs_.value_or(gauge_.given() ? kPolledRuns : options.runs);
    options.runs = static_cast<int>(std::clamp<std::int64_t>(runs, 0, INT32_MAX));
    options.squareness =
        squareness_.empty() ? options.gauge != Gauge::kOperator : squareness_ == "yes";
    if (squareness_ == "yes" && options.gauge != Gauge::kInstrument &&
        options.gauge != Gauge::kOperator) {
      throw InputError("--squareness needs an instrument along the diagonals; see --diagonals");
    }
    options.check = !no_check_;
    options.dwell = option_quantity("--dwell", dwell_, kSeconds);
    for (int i = 0; i < kAxes; ++i) {
      // Beside linear axes, the lengths are theirs.
      if (!has_axis(options.axes, i) || (machine.axes[i].rotary && options.axes != 1U << i))
        continue;
      const Measure length = position_measure(machine, i);
      if (!from_.empty()) options.from[i] = option_quantity("--from", from_, length);
      if (!to_.empty()) options.to[i] = option_quantity("--to", to_, length);
      if (!overrun_.empty()) options.overrun[i] = positive_quantity("--overrun", overrun_, length);
    }
    return options;
  }

  Calibration measure(const MachineFile& file, Report& report, Result& result) const {
    const std::unique_ptr<Transport> transport = target_.open(file);
    CalibrateOptions options = read_options(file.machine, *transport);
    report.subtitle = target_.where(*transport, file.machine);
    const GaugeFormat format = gauge_.format(file.machine, options.axes);
    const std::unique_ptr<GaugeLines> gauge = gauge_.given() ? gauge_.open() : nullptr;
    SavedReadings saved(saved_);
    const InterruptGuard interrupt;
    Controller controller(*transport, file.machine);
    target_.clear_fault(controller);

    ProgressBar bar;
    options.on_reading = [&](const Reading& reading) { saved.add(reading); };
    options.on_progress = [&](const std::string& stage) {
      if (interrupt.requested()) throw Interrupted("calibration was stopped");
      if (bar.due()) bar.show({}, stage);
    };
    options.ask = [&](const Question& question) {
      bar.clear();
      return typed_reading(question, instrument_ == "typed-error", controller, interrupt);
    };
    options.read = [&](int axis) {
      return read_gauge(*gauge, format, file.machine, axis, [&] {
        if (interrupt.requested()) throw Interrupted("calibration was stopped");
      });
    };
    const double start = transport->now();
    Calibration calibration = calibrate(controller, options);
    bar.clear();
    target_.describe(controller, result);
    result.set("duration_s", transport->now() - start);
    return calibration;
  }

  MachineUpdate update_;
  CalibrationFiles files_;
  GaugeOptions gauge_;
  TargetOptions target_;
  std::optional<std::int64_t> runs_;
  CalibrateOptions options_;
  std::string instrument_;
  std::string from_;
  std::string to_;
  std::string dwell_ = "0.2s";
  std::string overrun_;
  std::string squareness_;
  std::string saved_;
  bool no_check_ = false;
};

const Registration<Calibrate> calibrate_command("calibrate",
                                                "Measure the axes, and write their compensation");

}  // namespace
}  // namespace quadrant::cli
