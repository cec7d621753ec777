// What was learnt, as sections of a report.
#include <fmt/core.h>

#include "quadrant/input/quantity.hpp"
#include "quadrant/learn/learn.hpp"

namespace quadrant {

std::vector<ReportSection> report_sections(const Learning& learning, const Machine& machine) {
  const auto name_of = [&](std::size_t pass) {
    return fmt::format("pass {}{}", pass + 1, pass == learning.best ? ", kept" : "");
  };
  const auto decimal = [&](double length) {
    return fmt::format("{:.{}f}", length, machine.units == Units::kInch ? 7 : 5);
  };
  ReportSection figures{"The slides' error in each pass", {{"", "Worst", "RMS"}}};
  for (std::size_t i = 0; i < learning.passes.size(); ++i) {
    const LearningPass& pass = learning.passes[i];
    figures.table.push_back({name_of(i), decimal(pass.worst), decimal(pass.typical)});
  }
  for (int axis = 0; axis < kAxes; ++axis) {
    if (!has_axis(learning.axes, axis)) continue;
    const std::string unit = base_name(position_measure(machine, axis));
    figures.table.front().push_back(fmt::format("Worst in {} ({})", kAxisNames[axis], unit));
    Plot every{fmt::format("Error of {} in every pass", kAxisNames[axis]), "Time (s)", unit};
    Plot kept{fmt::format("Error of {} in the pass that is kept", kAxisNames[axis]), "Time (s)",
              unit};
    for (std::size_t i = 0; i < learning.passes.size(); ++i) {
      const LearningPass& pass = learning.passes[i];
      figures.table[i + 1].push_back(decimal(pass.peak[axis]));
      every.series.push_back({.name = name_of(i),
                              .x = pass.times,
                              .y = pass.errors[axis],
                              .colour = static_cast<int>(i)});
      if (i == learning.best) kept.series.push_back(every.series.back());
    }
    figures.plots.insert(figures.plots.end(), {every, kept});
  }
  return {figures};
}

}  // namespace quadrant
