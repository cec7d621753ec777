// The order of work: test each axis, correct it, square the axes up, and test again.
#include "quadrant/calibrate/calibrate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/src/calibrate/axis_calibrator.hpp"
#include "quadrant/machine/motors.hpp"

namespace quadrant {
namespace {

constexpr int kMostPoints = 4096;
constexpr int kMostRuns = 100;

AxisPlan plan_axis(const Machine& machine, int index, const CalibrateOptions& options) {
  const Axis& axis = machine.axes[index];
  const char name = kAxisNames[index];
  const double usual = axis.rotary ? 1 : (machine.units == Units::kInch ? 0.02 : 0.5);
  const double overrun = options.overrun[index] > 0
                             ? options.overrun[index]
                             : std::max({usual, 3 * widest_gap(axis), 10 / axis.scale});
  // The second overrun is for the errors that are not known yet.
  const auto end = [&](double limit, double inward, double of_a_turn) {
    return axis.rotary && !std::isfinite(limit) ? of_a_turn : limit + 2 * inward * overrun;
  };
  const double from = options.from[index].value_or(end(axis.min, 1, 0));
  const AxisPlan plan{index, from, options.to[index].value_or(end(axis.max, -1, from + 360)),
                      overrun};

  if (!std::isfinite(plan.to - plan.from)) {
    throw InputError(fmt::format("axis {} has no min and max; give --from and --to", name));
  }
  if (plan.from - overrun < axis.min || plan.to + overrun > axis.max) {
    throw InputError(
        fmt::format("axis {} overruns its targets by {:g}, so they must lie from {:g} to {:g}",
                    name, overrun, axis.min + overrun, axis.max - overrun));
  }
  if ((plan.to - plan.from) * axis.scale < 4 * options.points) {
    throw InputError(fmt::format("axis {} has no room for {} targets from {:g} up to {:g}", name,
                                 options.points, plan.from, plan.to));
  }
  if (options.gauge == Gauge::kSlideEncoders && axis.slide_encoder.input < 0) {
    throw InputError(
        fmt::format("axis {} has no slide_encoder; leave it out with --axis, or use "
                    "--instrument typed or --readings",
                    name));
  }
  return plan;
}

std::vector<AxisPlan> plan_axes(Controller& controller, const CalibrateOptions& options) {
  if (options.points < 2 || options.points > kMostPoints || options.runs < 1 ||
      options.runs > kMostRuns || !(options.dwell >= 0)) {
    throw InputError(fmt::format("a test has 2 to {} points, 1 to {} runs and a dwell of 0 or more",
                                 kMostPoints, kMostRuns));
  }
  if ((options.gauge == Gauge::kInstrument && controller.transport().instrument() == nullptr) ||
      (options.gauge == Gauge::kOperator && !options.ask) ||
      (options.gauge == Gauge::kPolled && !options.read)) {
    throw InputError("nothing here reads the slides; use slide encoders, typed readings or a file");
  }
  std::vector<AxisPlan> plans;
  for (int i = 0; i < kAxes; ++i) {
    if (!has_axis(options.axes & controller.machine().used_axes(), i)) continue;
    if (is_coupled(controller.machine().kinematics, i)) {
      throw InputError(
          "a CoreXY machine's x and y cannot be calibrated, since its tables are those of the "
          "belts; name another with --axis");
    }
    plans.push_back(plan_axis(controller.machine(), i, options));
  }
  return plans;
}

class Calibrator {
 public:
  Calibrator(Controller& controller, const CalibrateOptions& options, std::vector<AxisPlan> plans)
      : controller_(controller),
        options_(options),
        plans_(std::move(plans)),
        survey_(controller, options),
        result_{.machine = controller.machine()} {
    const bool seen = options.gauge == Gauge::kInstrument || options.gauge == Gauge::kOperator;
    for (const AxisPlan& first : plans_) {
      for (const AxisPlan& second : plans_) {
        const bool linear = !axis(first.axis).rotary && !axis(second.axis).rotary;
        if (seen && options.squareness && linear && first.axis < second.axis) {
          pairs_.emplace_back(first, second);
        }
      }
    }
  }

  Calibration run() {
    for (const auto& [first, second] : pairs_) {
      result_.squareness.push_back(
          {first.axis, second.axis, survey_.diagonals(first, second).squareness()});
    }
    const bool straightened = correct_axes();
    if (options_.gauge == Gauge::kNone) return result_;
    correct_reversals();
    for (std::size_t i = 0; i < pairs_.size(); ++i) {
      square_up(pairs_[i].first, pairs_[i].second, result_.squareness[i], straightened);
    }
    load();
    for (AxisCalibrator& test : tests_) {
      if (options_.check) test.check();
      result_.axes.push_back(test.result());
    }
    return result_;
  }

 private:
  Axis& axis(int index) { return result_.machine.axes[index]; }

  void load() {
    controller_.throw_if_faulted();
    controller_.configure(result_.machine);
    controller_.arm();
  }

  // Returns whether the cross tables changed. Where the gauge sees every slide, they start afresh.
  bool correct_axes() {
    std::vector<std::pair<int, int>> crossings;
    bool changed = false;
    for (const auto& [first, second] : pairs_) {
      if (options_.gauge != Gauge::kInstrument) break;
      crossings.insert(crossings.end(), {{first.axis, second.axis}, {second.axis, first.axis}});
    }
    for (const auto& [trimmed, source] : crossings) {
      changed = changed || !cross_table(axis(trimmed), source).empty();
      remove_cross_table(axis(trimmed), source);
    }
    load();

    for (const AxisPlan& plan : plans_) {
      AxisCalibrator& test = tests_.emplace_back(survey_, controller_.machine(), plan, options_);
      const PositioningRun run = test.measure(cyclic_motors());
      if (options_.gauge == Gauge::kNone) continue;
      test.correct(axis(plan.axis));
      for (const auto& [trimmed, source] : crossings) {
        if (source != plan.axis) continue;
        changed = correct_straightness(axis(trimmed), source, run.strays[trimmed]) || changed;
      }
    }
    return changed;
  }

  // Those that may come to share the controller's room for cyclic trims.
  int cyclic_motors() const {
    return static_cast<int>(
        std::ranges::count_if(motors_of(result_.machine), [&](const Motor& motor) {
          return has_axis(options_.axes, motor.axis) || !motor.settings.compensation.cyclic.empty();
        }));
  }

  void correct_reversals() {
    if (std::ranges::none_of(tests_, &AxisCalibrator::can_creep)) return;
    load();
    for (AxisCalibrator& test : tests_) {
      if (!test.can_creep()) continue;
      test.creep();
      test.correct(axis(test.result().axis));
    }
    survey_.go_home();
  }

  void square_up(const AxisPlan& first, const AxisPlan& second, Squareness& squareness,
                 bool stale) {
    const auto measure = [&] {
      load();
      return squareness.after = survey_.diagonals(first, second).squareness();
    };
    const double left = stale ? *measure() : squareness.before;
    const double noise =
        std::max({1 / axis(first.axis).scale, 1 / axis(second.axis).scale, survey_.noise()});
    const double side = std::min(first.to - first.from, second.to - second.from);
    if (std::abs(left) * side < 4 * noise) {
      squareness.after = left;
      return;
    }
    correct_squareness(axis(first.axis), second.axis, left, second.from, second.to);
    squareness.after = options_.check ? measure() : std::nullopt;
  }

  Controller& controller_;
  const CalibrateOptions& options_;
  std::vector<AxisPlan> plans_;
  std::vector<std::pair<AxisPlan, AxisPlan>> pairs_;
  Survey survey_;
  std::vector<AxisCalibrator> tests_;
  Calibration result_;
};

}  // namespace

Calibration calibrate(Controller& controller, const CalibrateOptions& options) {
  std::vector<AxisPlan> plans = plan_axes(controller, options);
  // A gauge that does not answer is found out before anything moves.
  if (options.gauge == Gauge::kPolled && !plans.empty()) options.read(plans.front().axis);
  controller.arm();
  return Calibrator(controller, options, std::move(plans)).run();
}

}  // namespace quadrant
