#include "host/src/calibrate/axis_calibrator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/src/motion/cyclic.hpp"
#include "host/src/motion/trim_splines.hpp"

namespace quadrant {
namespace {

constexpr int kUsualRuns = 5;

// With more targets than this, the table itself is meant to follow the screw.
constexpr std::size_t kMostTargetsToFit = 81;
constexpr double kLeastCruiseShare = 0.6;  // of the way
constexpr int kMostTrackPoints = 6000;
constexpr double kReadingsInAPeriod = 4;
constexpr double kLeastPeriodCounts = 50;

constexpr double kFewestStops = 64;
constexpr double kMostStops = 256;
constexpr double kCreepStops = 60;  // that a creep in steps is worth

// A friction feed-forward within this share of the step is left alone.
constexpr double kFrictionTolerance = 0.05;

// To a count or finer, in few digits, since an operator may have to read them.
double tidy(double position, const Axis& axis) {
  const double per_unit = std::pow(10, std::ceil(std::log10(axis.scale)));
  return std::round(position * per_unit) / per_unit + 0.0;
}

std::vector<double> even_targets(const AxisPlan& plan, int points, const Axis& axis) {
  std::vector<double> targets(points);
  for (int i = 0; i < points; ++i) {
    targets[i] = tidy(std::lerp(plan.from, plan.to, i / (points - 1.0)), axis);
  }
  return targets;
}

// The ends, and one in each interval, never at the same share of it. At the targets that made the
// table, an error that varies between them would not show.
std::vector<double> targets_between(const std::vector<double>& even, const Axis& axis) {
  std::vector<double> targets{even.front()};
  for (std::size_t i = 1; i < even.size(); ++i) {
    const double share = 0.25 + 0.5 * std::fmod(i * std::numbers::phi, 1);
    targets.push_back(tidy(std::lerp(even[i - 1], even[i], share), axis));
  }
  targets.push_back(even.back());
  return targets;
}

// One anywhere in each of `count` even intervals. With no rhythm of their own, they take no period
// for another, however short it is.
std::vector<double> scattered_targets(const AxisPlan& plan, int count, const Axis& axis) {
  std::vector<double> targets(count);
  for (int i = 0; i < count; ++i) {
    const double share = std::fmod(i * i * std::numbers::phi, 1);
    targets[i] = tidy(std::lerp(plan.from, plan.to, (i + share) / count), axis);
  }
  return targets;
}

}  // namespace

AxisCalibrator::AxisCalibrator(Survey& survey, const Machine& machine, const AxisPlan& plan,
                               const CalibrateOptions& options)
    : survey_(survey),
      options_(options),
      plan_(plan),
      axis_(machine.axes[plan.axis]),
      measure_(position_measure(machine, plan.axis)),
      top_speed_(table_limits(machine, plan.axis).velocity),
      targets_(even_targets(plan, options.points, axis_)),
      result_{.axis = plan.axis} {}

void AxisCalibrator::fail(const std::string& what) const {
  throw MachineError("calibration_failed", fmt::format("axis {} {}", kAxisNames[plan_.axis], what));
}

void AxisCalibrator::refuse_nonsense(const std::vector<Reading>& readings) const {
  const PositioningFigures figures = positioning_figures(readings);
  if (figures.mean_error > 0.1 * (plan_.to - plan_.from)) {
    fail(
        fmt::format("is out by {:g} over {:g}. Check its scale, and the instrument's sign and unit",
                    figures.mean_error, plan_.to - plan_.from));
  }
  if (figures.reversal_error > 0.9 * plan_.overrun) {
    fail(
        fmt::format("has a reversal error of {:g}, so it must overrun its targets by more than "
                    "{:g}. Give a longer --overrun",
                    figures.reversal_error, plan_.overrun));
  }
}

void AxisCalibrator::refuse_jump(const std::vector<Reading>& readings) const {
  if (options_.gauge != Gauge::kPolled) return;
  const double least =
      std::max(parse_quantity(axis_.rotary ? "0.002deg" : "0.002mm", measure_), 4 / axis_.scale);
  const std::optional<Jump> jump = find_jump(readings, least);
  if (!jump) return;
  throw MachineError(
      "bad_reading",
      fmt::format(
          "axis {} has readings that jump by {:.3g} from one run to the next, near {:.10g}. The "
          "gauge was knocked or its beam was broken, or the axis lost its place; test again",
          kAxisNames[plan_.axis], std::abs(jump->size), jump->reading.target));
}

// The first targets are among these, so that a gauge whose zero has moved is still found out.
std::vector<TrackPoint> AxisCalibrator::stop_often(const PositioningRun& first) {
  const double cruising = 2 * (plan_.to - plan_.from) / top_speed_;
  const double run = first.duration / options_.runs;
  const double stop = (run - cruising) / static_cast<double>(2 * targets_.size());
  const double spare = (kUsualRuns - options_.runs) * (options_.check ? 2 : 1) * run - run;
  const double count = std::clamp((spare / stop - kCreepStops) / 2, kFewestStops, kMostStops);

  std::vector<double> targets = scattered_targets(plan_, static_cast<int>(count), axis_);
  targets.insert(targets.end(), targets_.begin(), targets_.end());
  std::ranges::sort(targets);
  targets.erase(std::ranges::unique(targets).begin(), targets.end());
  PositioningRun fine = survey_.position(plan_, targets, {"looking between the targets", 1});
  fine.readings.insert(fine.readings.begin(), first.readings.begin(), first.readings.end());
  refuse_jump(fine.readings);
  fine.stops.insert(fine.stops.end(), first.stops.begin(), first.stops.end());
  return fine.stops;
}

PositioningRun AxisCalibrator::measure(int cyclic_motors) {
  const bool fits = targets_.size() <= kMostTargetsToFit;
  PositioningRun run =
      survey_.position(plan_, targets_, {"measuring", options_.runs, options_.on_reading, fits});
  if (options_.gauge == Gauge::kNone) {
    survey_.go_home();
    return run;
  }
  refuse_nonsense(run.readings);
  refuse_jump(run.readings);
  result_.before = run.readings;
  stopped_ = trims_from(axis_, run.readings);
  fit_ = {.table = stopped_.table, .harmonics = stopped_.cyclic};

  const double length = plan_.to - plan_.from;
  // The new table keeps what the old ones have beyond its ends.
  double low = plan_.from;
  double high = plan_.to;
  for (const auto& table :
       {axis_.compensation.screw, as_screw(axis_.compensation.backlash_table, 1, 1)}) {
    if (table.empty()) continue;
    low = std::min(low, table.front().position);
    high = std::max(high, table.back().position);
  }
  ScrewSearch search{targets_,
                     std::max(shortest_cyclic_period(1.01 * (high - low), cyclic_motors),
                              kLeastPeriodCounts / axis_.scale),
                     1 / axis_.scale};
  std::vector<TrackPoint> track;
  if (fits && survey_.reads_on_the_move()) {
    const double cruised = static_cast<double>(run.cruises.size()) * survey_.spacing();
    track = cruised >= kLeastCruiseShare * 2 * options_.runs * length ? run.cruises
                                                                      : survey_.sweep(plan_);
    track = thinned(track, kMostTrackPoints);
    search.shortest_period =
        std::max(search.shortest_period, kReadingsInAPeriod * survey_.spacing());
  } else if (fits && options_.gauge == Gauge::kPolled) {
    track = stop_often(run);
  }
  survey_.go_home();

  fitted_ = track.size() >= 8 * targets_.size();
  if (fitted_) {
    const double zero = track.front().slide;
    fit_ = fit_axis(axis_, track, search);
    result_.shortest_period = search.shortest_period;
    result_.track = track_plot(fit_, track, base_name(measure_));
    // At speed, any delay in the gauge or lag in the motor looks like more gap. At rest it cannot.
    for (TrackPoint& stop : run.stops) stop.slide += track.front().slide - zero;
    widen(fit_.table, gap_missed(fit_, run.stops));
  }
  Axis found = axis_;
  correct(found);
  has_gap_ = found.compensation.backlash > 0;
  return run;
}

bool AxisCalibrator::can_creep() const { return has_gap_ && options_.gauge != Gauge::kOperator; }

void AxisCalibrator::creep() {
  const double position =
      std::clamp(survey_.home()[plan_.axis], std::lerp(plan_.from, plan_.to, 0.25), plan_.to);
  const double steps = std::hypot(
      1 / axis_.scale, options_.gauge == Gauge::kSlideEncoders ? 1 / axis_.slide_encoder.scale : 0);
  const double noise = std::hypot(survey_.single_noise(), steps / std::sqrt(12));
  Reversal& reversal = result_.reversal.emplace(
      judge_reversal(fit_, survey_.creep(plan_, position), position, noise));
  if (reversal.break_away < std::max(steps, noise)) reversal.break_away = 0;
  if (axis_.kind != AxisKind::kServo || axis_.second_motor) reversal.friction.reset();
  widen(fit_.table, reversal.missed);
  widen(stopped_.table, reversal.missed);
}

void AxisCalibrator::correct(Axis& axis) const {
  Axis measured = axis_;
  if (result_.reversal)
    measured.compensation.break_away = rounded(axis, result_.reversal->break_away);
  measured.compensation.cross = axis.compensation.cross;
  axis.compensation =
      compensation_from(measured, fitted_ ? trims_from(measured, fit_, stopped_) : stopped_);
  if (!result_.reversal || !result_.reversal->friction) return;
  const double friction = std::min(*result_.reversal->friction, axis.servo.output_limit);
  if (std::abs(friction - axis.servo.friction_ff) > kFrictionTolerance * friction) {
    axis.servo.friction_ff = std::round(1e4 * friction) / 1e4;
  }
}

void AxisCalibrator::check() {
  result_.after =
      survey_.position(plan_, targets_between(targets_, axis_), {"checking", options_.runs})
          .readings;
  survey_.go_home();
}

}  // namespace quadrant
