// From readings to compensation.
#include "host/src/calibrate/correction.hpp"

#include <algorithm>
#include <cmath>

#include "host/src/motion/cyclic.hpp"
#include "host/src/motion/trim_splines.hpp"

namespace quadrant {
namespace {

using Table = std::vector<ScrewPoint>;

// A table costs some of the axis's limits, and a gap a good deal, so noise must not make either.
constexpr double kLeastCounts = 1;

// The mean deviations that the mechanism causes, about the one nearest zero.
struct MeanErrors {
  Table table;
  double noise = 0;
};

MeanErrors mean_errors(const Axis& axis, std::vector<Reading> readings) {
  for (Reading& reading : readings) reading.deviation += reading.following_error;
  MeanErrors errors;
  double variance = 0;
  for (const auto& [position, forward, reverse] : positioning_figures(readings).targets) {
    errors.table.push_back({position, forward.mean, reverse.mean});
    variance += forward.spread * forward.spread / forward.count;
  }
  errors.noise = std::max(kLeastCounts / axis.scale,
                          kLeastStandardErrors * std::sqrt(variance / errors.table.size()));
  const ScrewPoint datum = screw_at(errors.table, 0);
  for (ScrewPoint& point : errors.table) {
    point.forward -= (datum.forward + datum.reverse) / 2;
    point.reverse -= (datum.forward + datum.reverse) / 2;
  }
  return errors;
}

// A reading gives the right trim for where the slide stopped, which is not quite the target.
Table trims_for(const Compensation& old, const Table& errors) {
  Table stopped;
  for (const ScrewPoint& error : errors) {
    const ScrewPoint trim = trim_at(old, error.position);
    stopped.push_back({error.position, trim.forward - error.forward, trim.reverse - error.reverse});
  }
  Table trims = stopped;
  for (std::size_t i = 0; i < trims.size(); ++i) {
    const std::size_t low = i > 0 ? i - 1 : i;
    const std::size_t high = std::min(i + 1, trims.size() - 1);
    for (const auto side : {&ScrewPoint::forward, &ScrewPoint::reverse}) {
      const double run =
          errors[high].position - errors[low].position + errors[high].*side - errors[low].*side;
      if (run <= 0) continue;
      trims[i].*side -= errors[i].*side * (stopped[high].*side - stopped[low].*side) / run;
    }
  }
  return trims;
}

// Beyond the measured range the old tables keep their shape, joined to the new ends.
void keep_outside(const Compensation& old, Table& trims) {
  std::vector<double> positions;
  for (const ScrewPoint& point : old.screw) positions.push_back(point.position);
  for (const TablePoint& point : old.backlash_table) positions.push_back(point.position);
  std::ranges::sort(positions);
  positions.erase(std::ranges::unique(positions).begin(), positions.end());

  const ScrewPoint first = trims.front();
  const ScrewPoint last = trims.back();
  const double near = (last.position - first.position) / static_cast<double>(4 * trims.size());
  for (const double position : positions) {
    if (position > first.position - near && position < last.position + near) continue;
    const ScrewPoint& end = position < first.position ? first : last;
    const ScrewPoint here = trim_at(old, position);
    const ScrewPoint there = trim_at(old, end.position);
    trims.push_back({position, end.forward + here.forward - there.forward,
                     end.reverse + here.reverse - there.reverse});
  }
  std::ranges::sort(trims, {}, &ScrewPoint::position);
}

void set_cross_table(Axis& axis, int source, std::vector<TablePoint> points) {
  remove_cross_table(axis, source);
  for (TablePoint& point : points) point.value = rounded(axis, point.value);
  axis.compensation.cross.push_back({source, std::move(points)});
  std::ranges::sort(axis.compensation.cross, {}, &CrossTable::source);
}

}  // namespace

double rounded(const Axis& axis, double length) {
  const double per_unit = std::pow(10, std::ceil(std::log10(10 * axis.scale)));
  return std::round(length * per_unit) / per_unit + 0.0;
}

void set_gap(ScrewPoint& point, double gap) {
  const double middle = (point.forward + point.reverse) / 2;
  point = {point.position, middle + gap / 2, middle - gap / 2};
}

Trims trims_from(const Axis& axis, const std::vector<Reading>& readings) {
  const MeanErrors errors = mean_errors(axis, readings);
  Trims trims{trims_for(axis.compensation, errors.table), errors.noise, axis.compensation.cyclic};
  if (!axis.has_dual_loop()) return trims;
  // The loop hides the gap from such readings, so that stays as it is.
  Compensation stated = axis.compensation;
  stated.mode = BacklashMode::kSmooth;
  for (ScrewPoint& point : trims.table) {
    const ScrewPoint old = trim_at(stated, point.position);
    set_gap(point, old.forward - old.reverse);
  }
  return trims;
}

Compensation corrected(const Axis& axis, const std::vector<Reading>& readings) {
  return compensation_from(axis, trims_from(axis, readings));
}

Compensation compensation_from(const Axis& axis, const Trims& wanted) {
  Table trims = wanted.table;
  keep_outside(axis.compensation, trims);

  double gap = 0;
  for (const ScrewPoint& trim : trims) gap += (trim.forward - trim.reverse) / trims.size();
  const bool gap_varies = std::ranges::any_of(trims, [&](const ScrewPoint& trim) {
    return std::abs(trim.forward - trim.reverse - gap) > 2 * wanted.noise;
  });

  Compensation compensation = axis.compensation;
  compensation.backlash = gap > wanted.noise ? rounded(axis, gap) : 0;
  compensation.backlash_table.clear();
  compensation.screw.clear();
  bool matters = false;
  for (const auto& [position, forward, reverse] : trims) {
    const double middle = (forward + reverse) / 2;
    const double half = gap_varies ? (forward - reverse - compensation.backlash) / 2 : 0;
    compensation.screw.push_back(
        {position, rounded(axis, middle + half), rounded(axis, middle - half)});
    matters = matters || gap_varies || std::abs(middle) > wanted.noise;
  }
  compensation.cyclic = wanted.cyclic;
  // On a long axis, the table says how far the cyclic trim reaches.
  if (!matters && wanted.cyclic.empty()) compensation.screw.clear();
  if (compensation.mode == BacklashMode::kOff && (compensation.backlash > 0 || gap_varies)) {
    compensation.mode = BacklashMode::kSmooth;
  }
  return compensation;
}

bool correct_straightness(Axis& axis, int source, const std::vector<Reading>& strays) {
  const MeanErrors errors = mean_errors(axis, strays);
  std::vector<TablePoint> points;
  bool matters = false;
  for (const auto& [position, forward, reverse] : errors.table) {
    points.push_back({position, -(forward + reverse) / 2});
    matters = matters || std::abs(points.back().value) > 2 * errors.noise;
  }
  if (matters) set_cross_table(axis, source, std::move(points));
  return matters;
}

void correct_squareness(Axis& axis, int source, double squareness, double from, double to) {
  std::vector<TablePoint> points = cross_table(axis, source);
  if (points.empty()) points.push_back({from, 0});
  if (from < points.front().position) points.insert(points.begin(), {from, points.front().value});
  if (to > points.back().position) points.push_back({to, points.back().value});
  const double datum = std::clamp(0.0, from, to);
  for (TablePoint& point : points) point.value -= squareness * (point.position - datum);
  set_cross_table(axis, source, std::move(points));
}

void remove_cross_table(Axis& axis, int source) {
  std::erase_if(axis.compensation.cross,
                [&](const CrossTable& table) { return table.source == source; });
}

std::vector<TablePoint> cross_table(const Axis& axis, int source) {
  const auto found = std::ranges::find(axis.compensation.cross, source, &CrossTable::source);
  return found == axis.compensation.cross.end() ? std::vector<TablePoint>{} : found->points;
}

}  // namespace quadrant
