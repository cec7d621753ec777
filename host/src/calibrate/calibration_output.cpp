// A calibration as keys of a machine file, and as sections of a report.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/src/calibrate/correction.hpp"
#include "host/src/motion/cyclic.hpp"
#include "quadrant/calibrate/calibrate.hpp"

namespace quadrant {
namespace {

using Rows = std::vector<std::vector<double>>;

Rows rows_of(const std::vector<ScrewPoint>& table) {
  Rows rows;
  for (const auto& [position, forward, reverse] : table)
    rows.push_back({position, forward, reverse});
  return rows;
}

Rows rows_of(const std::vector<TablePoint>& table) {
  Rows rows;
  for (const auto& [position, value] : table) rows.push_back({position, value});
  return rows;
}

Rows rows_of(const std::vector<Harmonic>& cyclic) {
  Rows rows;
  for (const auto& [period, amplitude, phase] : cyclic) rows.push_back({period, amplitude, phase});
  return rows;
}

void add_column(const char* heading, const PositioningFigures& figures, const Axis& axis,
                ReportSection& section) {
  const int decimals = std::max(static_cast<int>(std::ceil(std::log10(axis.scale))), 3);
  const auto length = [&](double value) { return fmt::format("{:.{}f}", value, decimals); };
  const auto pair = [&](double PositioningFigures::OneWay::* figure) {
    return length(figures.forward.*figure) + ", " + length(figures.reverse.*figure);
  };
  // One approach has no spread, and the standard then gives neither accuracy nor repeatability.
  const auto repeated = [&](const std::string& text) { return figures.runs > 1 ? text : "-"; };
  const std::pair<const char*, std::string> cells[] = {
      {"ISO 230-2", heading},
      {"Accuracy, A", repeated(length(figures.accuracy))},
      {"Accuracy each way, A+ and A-", repeated(pair(&PositioningFigures::OneWay::accuracy))},
      {"Systematic error, E", length(figures.systematic_error)},
      {"Mean error, M", length(figures.mean_error)},
      {"Repeatability, R", repeated(length(figures.repeatability))},
      {"Repeatability each way, R+ and R-",
       repeated(pair(&PositioningFigures::OneWay::repeatability))},
      {"Reversal error, B", length(figures.reversal_error)},
      {"Mean reversal error", length(figures.mean_reversal_error)},
      {"Targets and runs", fmt::format("{} and {}", figures.targets.size(), figures.runs)}};
  section.table.resize(std::size(cells));
  for (std::size_t i = 0; i < std::size(cells); ++i) {
    if (section.table[i].empty()) section.table[i].emplace_back(cells[i].first);
    section.table[i].push_back(cells[i].second);
  }
}

// The instrument's zero is arbitrary, so the deviations are drawn about their mean.
Plot deviation_plot(const std::string& title, std::vector<Reading> readings,
                    const PositioningFigures& figures, const std::string& unit) {
  double zero = 0;
  for (const Reading& reading : readings) zero += reading.deviation / readings.size();
  std::ranges::stable_sort(readings, {}, &Reading::target);
  Plot plot{title, "Target (" + unit + ")", "Deviation (" + unit + ")"};
  for (const int direction : {1, -1}) {
    const int colour = direction > 0 ? 0 : 1;
    PlotSeries mean{.name = direction > 0 ? "going +" : "going -", .colour = colour};
    PlotSeries each{.name = "its readings", .points = true, .colour = colour};
    for (const TargetFigures& target : figures.targets) {
      mean.x.push_back(target.position);
      mean.y.push_back((direction > 0 ? target.forward : target.reverse).mean - zero);
    }
    for (const Reading& reading : readings) {
      if (reading.direction != direction) continue;
      each.x.push_back(reading.target);
      each.y.push_back(reading.deviation - zero);
    }
    plot.series.insert(plot.series.end(), {mean, each});
  }
  return plot;
}

ReportSection axis_section(const AxisCalibration& result, const Machine& machine) {
  const std::string unit = base_name(position_measure(machine, result.axis));
  ReportSection section{fmt::format("Positioning of {} ({})", kAxisNames[result.axis], unit)};
  const auto add = [&](const char* heading, const std::vector<Reading>& readings) {
    if (readings.empty()) return;
    const PositioningFigures figures = positioning_figures(readings);
    add_column(heading, figures, machine.axes[result.axis], section);
    section.plots.push_back(deviation_plot(heading, readings, figures, unit));
  };
  add("Before", result.before);
  add(result.predicted ? "After, at best (not measured)" : "After", result.after);
  return section;
}

ReportSection screw_section(const AxisCalibration& result, const Machine& machine) {
  const std::string unit = base_name(position_measure(machine, result.axis));
  const Axis& axis = machine.axes[result.axis];
  ReportSection section{fmt::format("Screw and reversal of {} ({})", kAxisNames[result.axis], unit),
                        {{"", "Measured"}}};
  const auto length = [&](double value) {
    return fmt::format("{:.{}f}", value,
                       std::max(static_cast<int>(std::ceil(std::log10(axis.scale))), 3));
  };
  if (!result.track.series.empty()) {
    section.plots.push_back(result.track);
    for (const Harmonic& harmonic : applied_cyclic(axis)) {
      section.table.push_back(
          {fmt::format("Cyclic error, every {:.5g}", harmonic.period), length(harmonic.amplitude)});
    }
    if (section.table.size() == 1) {
      section.table.push_back({"Cyclic error", axis.has_dual_loop()
                                                   ? "left to the dual loop"
                                                   : fmt::format("none with a period over {:.2g}",
                                                                 result.shortest_period)});
    }
  }
  if (!result.reversal) return section;
  const Reversal& reversal = *result.reversal;
  section.table.push_back({"Lost motion at a creep", length(reversal.lost_motion)});
  section.table.push_back({"Break-away, which remains", length(reversal.break_away)});
  if (reversal.friction) {
    section.table.push_back(
        {"Friction step", fmt::format("{:.1f} % of full drive", 200 * *reversal.friction)});
  }
  if (reversal.travel.empty()) return section;
  section.plots.push_back({fmt::format("A slow reversal at {:g}", reversal.position),
                           "Travel since the turn (" + unit + ")",
                           "Deviation (" + unit + ")",
                           false,
                           {{"slide", reversal.travel, reversal.deviation}}});
  return section;
}

}  // namespace

std::vector<KeyChange> key_changes(const Calibration& calibration, const Machine& machine) {
  std::vector<KeyChange> changes;
  for (int index = 0; index < kAxes; ++index) {
    const Axis& old_axis = machine.axes[index];
    const Axis& new_axis = calibration.machine.axes[index];
    const Compensation& before = old_axis.compensation;
    const Compensation& after = new_axis.compensation;
    const std::string prefix = fmt::format("axis.{}.", kAxisNames[index]);
    const auto set = [&](const std::string& key, const auto& old_value, const auto& value) {
      if (value != old_value) changes.push_back({prefix + key, value});
    };
    // The only change of mode is out of `off`.
    if (after.mode != before.mode)
      changes.push_back({prefix + "backlash_mode", std::string("smooth")});
    set("backlash", before.backlash, after.backlash);
    set("backlash_table", rows_of(before.backlash_table), rows_of(after.backlash_table));
    set("screw", rows_of(before.screw), rows_of(after.screw));
    set("cyclic", rows_of(before.cyclic), rows_of(after.cyclic));
    set("break_away", before.break_away, after.break_away);
    set("servo.friction_ff", old_axis.servo.friction_ff, new_axis.servo.friction_ff);
    for (int source = 0; source < kAxes; ++source) {
      set(fmt::format("cross.{}", kAxisNames[source]), rows_of(cross_table(old_axis, source)),
          rows_of(cross_table(new_axis, source)));
    }
  }
  return changes;
}

std::vector<ReportSection> report_sections(const Calibration& calibration) {
  std::vector<ReportSection> sections;
  sections.reserve(2 * calibration.axes.size() + 1);
  for (const AxisCalibration& axis : calibration.axes) {
    sections.push_back(axis_section(axis, calibration.machine));
    ReportSection screw = screw_section(axis, calibration.machine);
    if (screw.table.size() > 1) sections.push_back(std::move(screw));
  }
  if (calibration.squareness.empty()) return sections;

  ReportSection section{"Squareness, from diagonals (µrad under a right angle)",
                        {{"Axes", "Before", "After"}}};
  const auto text = [](double angle) {
    return fmt::format("{:.1f}", std::round(1e7 * angle) / 10 + 0.0);
  };
  for (const auto& [first, second, before, after] : calibration.squareness) {
    section.table.push_back({fmt::format("{} and {}", kAxisNames[first], kAxisNames[second]),
                             text(before), after ? text(*after) : "not measured"});
  }
  sections.push_back(std::move(section));
  return sections;
}

}  // namespace quadrant
