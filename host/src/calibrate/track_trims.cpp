#include "host/src/calibrate/track_trims.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "host/src/motion/cyclic.hpp"
#include "host/src/motion/trim_splines.hpp"
#include "host/src/tune/creep.hpp"
#include "host/src/tune/significant.hpp"

namespace quadrant {
namespace {

constexpr int kPlottedPoints = 1500;
constexpr double kJumpInUsualChanges = 12;

// A place whose trim is to stay as it is, on the side of the gap that `direction` names or between.
struct Datum {
  double position;
  int direction;
};

// Homing names the motor's position from the trim there. If that changed, so would every phase.
Datum datum_of(const Axis& axis, const ScrewFit& fit) {
  const Homing& homing = axis.homing;
  if (fit.harmonics.empty() || homing.method == HomingMethod::kNone ||
      homing.method == HomingMethod::kHere) {
    return {std::clamp(0.0, fit.table.front().position, fit.table.back().position), 0};
  }
  const bool backs_away = homing.method == HomingMethod::kSwitchThenIndex;
  return {homing.position, backs_away ? -homing.direction : homing.direction};
}

double whole_trim(const ScrewPoint& trim, const std::vector<Harmonic>& cyclic, int direction) {
  const double offset = std::lerp(trim.reverse, trim.forward, (direction + 1) / 2.0);
  return offset + cyclic_at(cyclic, trim.position + offset);
}

std::vector<double> knots_of(const ScrewFit& fit) {
  std::vector<double> knots;
  for (const ScrewPoint& point : fit.table) knots.push_back(point.position);
  return knots;
}

double median(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

}  // namespace

ScrewFit fit_axis(const Axis& axis, std::vector<TrackPoint>& track, const ScrewSearch& search) {
  const auto rename = [&](double by) {
    for (TrackPoint& point : track) point.slide += by;
  };
  // The gauge's zero may be anywhere.
  double offset = 0;
  for (const TrackPoint& point : track) offset += (point.motor - point.slide) / track.size();
  rename(offset);

  // A period too long for this search to see is taken to be as the file has it.
  std::vector<Harmonic> kept = applied_cyclic(axis);
  std::erase_if(kept,
                [&](const Harmonic& old) { return old.period <= longest_period(search.knots); });
  std::vector<TrackPoint> rest = track;
  for (TrackPoint& point : rest) point.slide += cyclic_at(kept, point.motor);
  ScrewFit fit = fit_screw(std::move(rest), search);
  for (auto [period, amplitude, phase] : fit.harmonics) {
    kept.push_back({significant(period, 8), rounded(axis, amplitude), std::round(10 * phase) / 10});
  }

  fit = fit_table(track, knots_of(fit), kept);
  const auto [position, direction] = datum_of(axis, fit);
  for (int pass = 0; pass < 2; ++pass) {
    const ScrewPoint old = trim_at(axis.compensation, position);
    rename(whole_trim(screw_at(fit.table, position), kept, direction) -
           whole_trim(old, applied_cyclic(axis), direction));
    fit = fit_table(track, knots_of(fit), kept);
  }
  return fit;
}

double gap_missed(const ScrewFit& fit, const std::vector<TrackPoint>& points) {
  std::array<double, 2> sums{};
  std::array<int, 2> counts{};
  for (const TrackPoint& point : points) {
    sums[point.direction > 0 ? 1 : 0] += fit.residual(point);
    ++counts[point.direction > 0 ? 1 : 0];
  }
  return sums[1] / counts[1] - sums[0] / counts[0];
}

void widen(std::vector<ScrewPoint>& table, double more) {
  for (ScrewPoint& point : table) set_gap(point, point.forward - point.reverse + more);
}

Trims trims_from(const Axis& axis, const ScrewFit& fit, const Trims& stopped) {
  Trims trims{fit.table, std::max(1 / axis.scale, kLeastStandardErrors * fit.noise), fit.harmonics};
  if (!axis.has_dual_loop()) return trims;
  // A slide rests anywhere within its break-away of its place, and that is no error of the scale.
  const double least = std::max(
      stopped.noise, 2 * axis.compensation.break_away + 2 / std::abs(axis.slide_encoder.scale));
  const bool scale_errs = std::ranges::any_of(stopped.table, [&](const ScrewPoint& point) {
    return std::abs(point.forward + point.reverse) / 2 > least;
  });
  for (ScrewPoint& point : trims.table) {
    const double gap = point.forward - point.reverse;
    point = scale_errs ? screw_at(stopped.table, point.position) : ScrewPoint{point.position};
    set_gap(point, gap);
  }
  trims.cyclic = axis.compensation.cyclic;
  return trims;
}

Reversal judge_reversal(const ScrewFit& fit, const std::array<CreepRun, 2>& creeps, double position,
                        double noise) {
  Reversal reversal{.position = position};
  const ScrewPoint trim = screw_at(fit.table, position);
  const double gap = trim.forward - trim.reverse;
  const double turn = creeps[0].track.back().motor;
  const double zero = creeps[0].track.back().motor - creeps[0].track.back().slide - trim.forward;
  std::array<double, 2> lags{};
  std::array<double, 2> drives{};
  for (const int side : {0, 1}) {
    const CreepRun& run = creeps[side];
    std::vector<double> residuals;
    std::vector<double> running;
    for (std::size_t i = 0; i < run.track.size(); ++i) {
      TrackPoint point = run.track[i];
      point.slide += zero;
      // The take-up is no part of the creep.
      const double travel = side == 0 ? point.motor - turn : turn - gap - point.motor;
      if (!reversal.travel.empty() && travel < reversal.travel.back()) continue;
      residuals.push_back(fit.residual(point));
      if (!run.drives.empty()) running.push_back(run.drives[i]);
      reversal.travel.push_back(travel);
      reversal.deviation.push_back(-residuals.back());
    }
    if (residuals.empty()) return {.position = position, .lost_motion = gap};
    const Creep creep(residuals, noise);
    lags[side] = creep.lag;
    reversal.break_away = std::max(reversal.break_away, creep.break_away);
    drives[side] = Creep(running, 0).lag;
  }
  for (double& deviation : reversal.deviation) deviation += lags[0];
  reversal.missed = lags[0] - lags[1];
  reversal.lost_motion = gap + reversal.missed;
  if (drives[0] > drives[1]) reversal.friction = (drives[0] - drives[1]) / 2;
  return reversal;
}

Plot track_plot(const ScrewFit& fit, const std::vector<TrackPoint>& track,
                const std::string& unit) {
  Plot plot{"What the table leaves, and the cyclic error", "Motor (" + unit + ")",
            "Error (" + unit + ")"};
  std::vector<TrackPoint> points = track;
  std::ranges::sort(points, {}, &TrackPoint::motor);
  // Where there are many turns, a few of them show more than all.
  if (!fit.harmonics.empty() && std::ssize(points) > kPlottedPoints) {
    const double middle = points[points.size() / 2].motor;
    std::erase_if(points, [&](const TrackPoint& point) {
      return std::abs(point.motor - middle) > 3 * fit.harmonics.front().period;
    });
  }
  PlotSeries seen{.name = "measured", .points = true};
  PlotSeries cyclic{.name = "harmonics"};
  for (std::size_t i = 0; i < points.size(); i += points.size() / kPlottedPoints + 1) {
    const double trim = cyclic_at(fit.harmonics, points[i].motor);
    seen.x.push_back(points[i].motor);
    seen.y.push_back(-fit.residual(points[i]) - trim);
    cyclic.y.push_back(-trim);
  }
  cyclic.x = seen.x;
  plot.series = {seen};
  if (!fit.harmonics.empty() && std::ssize(track) > kPlottedPoints) plot.series.push_back(cyclic);
  return plot;
}

// Heat makes a run differ from the last by something that changes slowly. A count that was lost
// makes that difference step, and stay there.
std::optional<Jump> find_jump(const std::vector<Reading>& readings, double least) {
  std::map<std::pair<double, int>, double> last;
  std::vector<double> changes;
  std::vector<Reading> repeats;
  for (const Reading& reading : readings) {
    const auto [place, first] =
        last.try_emplace({reading.target, reading.direction}, reading.deviation);
    if (first) continue;
    changes.push_back(reading.deviation - std::exchange(place->second, reading.deviation));
    repeats.push_back(reading);
  }
  if (changes.size() < 8) return std::nullopt;
  std::vector<double> steps;
  for (std::size_t i = 1; i < changes.size(); ++i)
    steps.push_back(std::abs(changes[i] - changes[i - 1]));
  const double limit = std::max(least, kJumpInUsualChanges * median(steps));
  for (std::size_t i = 2; i + 1 < changes.size(); ++i) {
    const double size = changes[i] - changes[i - 1];
    const double lasting = changes[i + 1] - changes[i - 2];
    if (std::abs(size) > limit && lasting / size > 0.5) return Jump{repeats[i], size};
  }
  return std::nullopt;
}

}  // namespace quadrant
