#include "host/src/motion/trim_splines.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "host/src/motion/cyclic.hpp"
#include "quadrant/error.hpp"
#include "quadrant/machine/motors.hpp"
#include "quadrant/protocol/trim_table.hpp"

namespace quadrant {
namespace {

// A short table gets about this many cells, so that it is all but straight between its points.
constexpr int kFineCells = 256;
// Cells are merged while the corners at the points would take more of max_acceleration than this.
constexpr double kCornerShare = 0.05;
constexpr int kLongestUnevenGrid = 2048;
constexpr int kPadding = 2;
constexpr double kGainUnit = 1.0 / (1 << protocol::TrimTable::kGainBits);

struct Table {
  int axis;
  int source;
  std::vector<ScrewPoint> points;
  int cells = 0;
  int channel = 0;

  int intervals() const { return std::max(static_cast<int>(points.size()) - 1, 1); }
  double length() const { return points.back().position - points.front().position; }
  int words() const {
    return static_cast<int>(protocol::kTrimTableWords) + cells + 1 + 2 * kPadding;
  }

  bool even() const {
    const double step = length() / intervals();
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (std::abs(points[i].position - points[0].position - i * step) > 0.01 * step) return false;
    }
    return true;
  }
};

// Solves (c[i-1] + 6·c[i] + c[i+1]) / 8 = values[i], so that the curve passes through each value.
std::vector<double> coefficients_through(const std::vector<double>& values) {
  std::vector<double> c(kPadding, values.front());
  std::vector<double> upper(kPadding, 0);
  for (const double value : values) {
    const double pivot = 6 - upper.back();
    c.push_back((8 * value - c.back()) / pivot);
    upper.push_back(1 / pivot);
  }
  c.insert(c.end(), kPadding, values.back());
  for (std::size_t i = upper.size(); i-- > kPadding;) c[i] -= upper[i] * c[i + 1];
  return c;
}

void quantise(const Axis& axis, TrimSpline& spline) {
  double largest = 0;
  for (const auto* curve : {&spline.forward, &spline.reverse}) {
    for (const double c : *curve) largest = std::max(largest, std::abs(c));
  }
  const double gain = std::floor(largest * axis.scale / INT16_MAX / kGainUnit) + 1;
  if (!(gain <= INT32_MAX)) {
    throw InputError(fmt::format("axis.{} has a trim of {:g}, which is too large; check its units",
                                 kAxisNames[spline.axis], largest));
  }
  spline.resolution = gain * kGainUnit / axis.scale;
  for (auto* curve : {&spline.forward, &spline.reverse}) {
    for (double& c : *curve) c = std::round(c / spline.resolution) * spline.resolution;
  }
}

TrimSpline fit(const Machine& machine, const Table& table) {
  const double first = table.points.front().position;
  const double step = std::max(table.length() / table.cells, 1 / machine.axes[table.source].scale);
  std::vector<double> forward;
  std::vector<double> reverse;
  for (int i = 0; i <= table.cells; ++i) {
    const ScrewPoint point = screw_at(table.points, first + i * step);
    forward.push_back(point.forward);
    reverse.push_back(point.reverse);
  }
  TrimSpline spline{.axis = table.axis,
                    .source = table.source,
                    .origin = first - (kPadding - 0.5) * step,
                    .step = step,
                    .forward = coefficients_through(forward),
                    .reverse = coefficients_through(reverse)};
  quantise(machine.axes[table.axis], spline);
  return spline;
}

// An even table keeps its points on the grid.
void choose_cells(const Machine& machine, Table& table) {
  const int most = static_cast<int>(protocol::kMaxTrimWords);
  const int least = std::min(table.intervals(), most);
  const int wanted =
      table.even() ? kFineCells : std::clamp(8 * least, 4 * kFineCells, kLongestUnevenGrid);
  const double speed = machine.axes[table.source].max_velocity;
  const double allowed = kCornerShare * machine.axes[table.axis].max_acceleration;
  for (int split = std::max(wanted / least, 1);; split = split * 2 / 3) {
    table.cells = least * split;
    if (split == 1 || fit(machine, table).curvature() * speed * speed <= allowed) return;
  }
}

// Takes cells from the tables that have more than their points need, then from the longest.
void make_room(std::vector<Table>& tables) {
  const auto excess = [&] {
    int words = -static_cast<int>(protocol::kMaxTrimWords);
    for (const Table& table : tables) words += table.words();
    return words;
  };
  const auto spare = [](const Table& table) {
    return std::pair(table.cells > table.intervals(), table.cells);
  };
  while (excess() > 0) {
    Table& table = *std::ranges::max_element(tables, {}, spare);
    table.cells -= table.cells > table.intervals() ? table.intervals()
                                                   : std::clamp(table.cells / 16, 1, excess());
  }
}

std::vector<Table> tables_of(const Machine& machine) {
  std::vector<Table> tables;
  const std::vector<Motor> motors = motors_of(machine);
  const auto is_cyclic = [](const Motor& motor) { return !applied_cyclic(motor.settings).empty(); };
  const auto cyclic_motors = static_cast<int>(std::ranges::count_if(motors, is_cyclic));
  for (const Motor& motor : motors) {
    const int axis = motor.axis;
    const Compensation& compensation = motor.settings.compensation;
    const auto add = [&](int source, std::vector<ScrewPoint> points) {
      if (points.empty() || !machine.axes[source].used()) return;
      tables.push_back({axis, source, std::move(points)});
      tables.back().channel = motor.channel;
    };
    std::vector<ScrewPoint> screw =
        is_cyclic(motor)
            ? screw_with_cyclic(motor.settings, cyclic_motors, motor.table() + ".cyclic")
            : compensation.screw;
    if (compensation.mode == BacklashMode::kOff) {
      for (ScrewPoint& point : screw) {
        point.forward = point.reverse = (point.forward + point.reverse) / 2;
      }
    } else {
      add(axis, as_screw(compensation.backlash_table, 0.5, -0.5));
    }
    add(axis, std::move(screw));
    if (motor.second) continue;  // the firmware gives it those of the first
    for (const CrossTable& cross : compensation.cross) {
      add(cross.source, as_screw(cross.points, 1, 1));
    }
  }
  return tables;
}

template <class Measure>
double largest(std::size_t from, std::size_t to, Measure measure) {
  double most = 0;
  for (std::size_t i = from; i < to; ++i) most = std::max(most, std::abs(measure(i)));
  return most;
}

}  // namespace

double TrimSpline::slope() const {
  const auto of = [](const std::vector<double>& c) {
    return largest(1, c.size(), [&](std::size_t i) { return c[i] - c[i - 1]; });
  };
  return std::max(of(forward), of(reverse)) / step;
}

double TrimSpline::curvature() const {
  const auto of = [](const std::vector<double>& c) {
    return largest(2, c.size(), [&](std::size_t i) { return c[i] - 2 * c[i - 1] + c[i - 2]; });
  };
  return std::max(of(forward), of(reverse)) / (step * step);
}

double TrimSpline::gap_slope() const {
  const auto gap = [this](std::size_t i) { return forward[i] - reverse[i]; };
  return largest(1, forward.size(), [&](std::size_t i) { return gap(i) - gap(i - 1); }) / step;
}

std::vector<TrimSpline> trim_splines(const Machine& machine) {
  std::vector<Table> tables = tables_of(machine);
  for (Table& table : tables) choose_cells(machine, table);
  make_room(tables);
  std::vector<TrimSpline> splines;
  splines.reserve(tables.size());
  for (const Table& table : tables) {
    splines.push_back(fit(machine, table));
    splines.back().channel = table.channel;
  }
  return splines;
}

ScrewPoint screw_at(const std::vector<ScrewPoint>& table, double position) {
  if (table.empty()) return {position, 0, 0};
  const auto after = std::ranges::upper_bound(table, position, {}, &ScrewPoint::position);
  const ScrewPoint& low = after == table.begin() ? *after : after[-1];
  const ScrewPoint& high = after == table.end() ? low : *after;
  const double length = high.position - low.position;
  const double share = length > 0 ? (position - low.position) / length : 0;
  return {position, std::lerp(low.forward, high.forward, share),
          std::lerp(low.reverse, high.reverse, share)};
}

std::vector<ScrewPoint> as_screw(const std::vector<TablePoint>& table, double forward_share,
                                 double reverse_share) {
  std::vector<ScrewPoint> screw;
  screw.reserve(table.size());
  for (const auto& [position, value] : table) {
    screw.push_back({position, value * forward_share, value * reverse_share});
  }
  return screw;
}

}  // namespace quadrant
