#include "host/src/motion/cyclic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/src/motion/trim_splines.hpp"
#include "quadrant/error.hpp"

namespace quadrant {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

// For all motors together. The rest of the firmware's room is left to the other tables.
constexpr double kMostCells = 3600;
constexpr double kLeastCells = 256;
constexpr double kTurnsForSlopes = 2;

// Cells in a period. Through four points the firmware's spline is within 4 % of a sine, and through
// six within 1 %.
constexpr double kFewestCells = 4;
constexpr double kWantedCells = 6;

}  // namespace

double cyclic_at(const std::vector<Harmonic>& harmonics, double motor) {
  double trim = 0;
  for (const auto& [period, amplitude, phase] : harmonics) {
    trim += amplitude * std::sin(kTurn * (motor / period + phase / 360));
  }
  return trim;
}

double cyclic_slope(const std::vector<Harmonic>& harmonics) {
  double slope = 0;
  for (const Harmonic& each : harmonics) slope += kTurn * std::abs(each.amplitude) / each.period;
  return slope;
}

const std::vector<Harmonic>& applied_cyclic(const Axis& motor) {
  static const std::vector<Harmonic> kNone;
  return motor.has_dual_loop() ? kNone : motor.compensation.cyclic;
}

ScrewPoint trim_at(const Compensation& compensation, double position) {
  const ScrewPoint screw = screw_at(compensation.screw, position);
  const double middle = (screw.forward + screw.reverse) / 2;
  if (compensation.mode == BacklashMode::kOff) return {position, middle, middle};
  const double varying = screw_at(as_screw(compensation.backlash_table, 1, 1), position).forward;
  const double half_gap = (compensation.backlash + varying) / 2;
  return {position, screw.forward + half_gap, screw.reverse - half_gap};
}

double shortest_cyclic_period(double length, int motors) {
  return kFewestCells * length * motors / kMostCells;
}

std::vector<ScrewPoint> screw_with_cyclic(const Axis& motor, int motors, const std::string& key) {
  const Compensation& compensation = motor.compensation;
  const std::vector<ScrewPoint>& screw = compensation.screw;
  // It covers the travel if there is room, and else the screw table. A planner's copy of a machine
  // may have neither, and only needs the slopes, which a few turns show.
  const auto [finest, longest] = std::ranges::minmax(compensation.cyclic, {}, &Harmonic::period);
  const double period = finest.period;
  const double travel = motor.max - motor.min;
  std::pair<double, double> ends{0, kTurnsForSlopes * longest.period};
  if (std::isfinite(travel)) ends = {motor.min, motor.max};
  if (screw.size() > 1 && period < shortest_cyclic_period(travel, motors)) {
    ends = {screw.front().position, screw.back().position};
  }
  const double from = ends.first;
  const double length = ends.second - from;
  if (const double shortest = shortest_cyclic_period(length, motors); !(period >= shortest)) {
    throw InputError(fmt::format(
        "{} has a period of {:g}, but over this travel the controller has room for none under "
        "{:.3g}; remove that row, or give a screw table over a part of the travel",
        key, period, shortest));
  }
  const double wanted = std::max({kWantedCells * length / period, kLeastCells, 2.0 * screw.size()});
  const int cells = static_cast<int>(std::min(std::ceil(wanted), kMostCells / motors));

  std::vector<ScrewPoint> points;
  for (int i = 0; i <= cells; ++i) {
    ScrewPoint point = screw_at(screw, from + length * i / cells);
    const ScrewPoint offset = trim_at(compensation, point.position);
    for (const auto side : {&ScrewPoint::forward, &ScrewPoint::reverse}) {
      // The screw's angle depends on the trim itself, and so differs between the sides of the gap.
      double cyclic = 0;
      for (int pass = 0; pass < 3; ++pass) {
        cyclic = cyclic_at(compensation.cyclic, point.position + offset.*side + cyclic);
      }
      point.*side += cyclic;
    }
    points.push_back(point);
  }
  return points;
}

}  // namespace quadrant
