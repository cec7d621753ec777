// An axis's ringing as keys of a machine file, and as a section of a report.
#include <fmt/core.h>

#include "quadrant/input/quantity.hpp"
#include "quadrant/machine/shaper.hpp"
#include "quadrant/tune/ringing.hpp"

namespace quadrant {
namespace {

std::string shaper_in_words(const Shaper& shaper) {
  return fmt::format("{} at {:g} Hz, damping {:g}", name_of(shaper.kind), shaper.frequency,
                     shaper.damping);
}

std::string choice_in_words(const ShaperChoice& choice, const Axis& axis, const std::string& unit) {
  return fmt::format(
      "{}: leaves {:.0f} % ({:.0f} % if a tenth off), lasts {:.1f} ms, rounds by {:.2g} {}",
      shaper_in_words(choice.shaper), 100 * choice.ringing_left, 100 * choice.ringing_left_off,
      1e3 * choice.duration, choice.rounding * axis.max_acceleration, unit);
}

Plot spectrum_plot(const AxisRinging& ringing) {
  const bool recorded = ringing.sensor == RingingSensor::kAccelerometer;
  Plot plot{recorded ? "Spectrum of the acceleration" : "Spectrum of the slide's motion",
            "Frequency (Hz)",
            recorded ? "share of the peak" : "times the command",
            true,
            {{"before, with no shaper", ringing.before.frequency, ringing.before.amplitude}}};
  if (!ringing.choices.empty()) {
    plot.series.push_back(
        {fmt::format("after, with {} ({})", name_of(ringing.choices[0].shaper.kind),
                     ringing.after_is_measured ? "measured" : "predicted"),
         ringing.after.frequency, ringing.after.amplitude});
  }
  return plot;
}

}  // namespace

std::vector<KeyChange> key_changes(const AxisRinging& ringing) {
  if (ringing.choices.empty()) return {};
  const Shaper& shaper = ringing.choices[0].shaper;
  const std::string table = fmt::format("axis.{}.shaper.", kAxisNames[ringing.axis]);
  return {{table + "kind",
           std::string(name_of(ringing.board_takes_it ? shaper.kind : ShaperKind::kNone))},
          {table + "frequency", shaper.frequency},
          {table + "damping", shaper.damping}};
}

ReportSection report_section(const AxisRinging& ringing, const Machine& machine) {
  constexpr std::array kSensors{"the instrument", "the slide encoder", "the accelerometer"};
  const std::string unit = base_name(position_measure(machine, ringing.axis));
  ReportSection section{
      .title = fmt::format("Ringing of {}", kAxisNames[ringing.axis]),
      .table = {{"", fmt::format("Measured by {}, from {:.0f} to {:.0f} Hz",
                                 kSensors.at(static_cast<std::size_t>(ringing.sensor)),
                                 ringing.lowest, ringing.highest)}}};
  auto& table = section.table;
  for (const Mode& mode : ringing.modes) {
    std::string words = fmt::format("{:.4g} Hz, damping {:.3f}", mode.frequency, mode.damping);
    if (ringing.modes.size() > 1) words += fmt::format(", share {:.2f}", mode.share);
    table.push_back({"Mode", words});
  }
  if (ringing.modes.empty()) {
    table.push_back({"Ringing", "none was found, so no shaper is recommended"});
  } else {
    table.push_back(
        {"Ringing", fmt::format("{:.2g} {} after a step of max_acceleration{}", ringing.amplitude,
                                unit, ringing.choices.empty() ? ", too little for a shaper" : "")});
  }
  for (const ShaperChoice& choice : ringing.choices) {
    table.push_back({&choice == ringing.choices.data() ? "Recommended" : "Or",
                     choice_in_words(choice, machine.axes[ringing.axis], unit)});
  }
  if (ringing.before.frequency.size() > 1) section.plots.push_back(spectrum_plot(ringing));
  return section;
}

}  // namespace quadrant
