// A tuning as keys of a machine file, and as a section of a report.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

#include "quadrant/tune/tune.hpp"

namespace quadrant {
namespace {

// Points that are mostly noise would only draw spikes.
Response clear_part(Response response) {
  std::erase_if(response,
                [](const auto& point) { return std::abs(point.value) < 2 * point.noise; });
  return response;
}

PlotSeries decibels(const char* name, const Response& response) {
  PlotSeries series{name};
  for (const ResponsePoint& point : response) {
    series.x.push_back(point.frequency);
    series.y.push_back(20 * std::log10(std::abs(point.value)));
  }
  return series;
}

// Unwrapped, from a first value that is near a lag of 90°.
PlotSeries degrees(const char* name, const Response& response) {
  PlotSeries series{name};
  double phase = -90;
  for (const ResponsePoint& point : response) {
    phase += std::remainder(std::arg(point.value) * 180 / std::numbers::pi - phase, 360);
    series.x.push_back(point.frequency);
    series.y.push_back(phase);
  }
  return series;
}

Plot step_plot(const StepResponse& step, const std::string& unit) {
  const double end = std::max(3 * step.settling_time, 10 * step.rise_time);
  PlotSeries motor{"motor"};
  for (std::size_t i = 0; i < step.time.size() && step.time[i] <= end; ++i) {
    motor.x.push_back(1e3 * step.time[i]);
    motor.y.push_back(step.position[i] * step.size);
  }
  const PlotSeries command{"commanded", {0, motor.x.back()}, {step.size, step.size}};
  return {"Step response, without feed-forward", "Time (ms)", unit, false, {motor, command}};
}

std::vector<KeyChange> gain_changes(const std::string& table, const Servo& before,
                                    const Servo& servo) {
  std::vector<KeyChange> changes;
  const auto set = [&](const char* key, auto value) {
    changes.push_back({table + key, std::move(value)});
  };
  set("kp", servo.kp);
  set("ki", servo.ki);
  set("kd", servo.kd);
  set("derivative_filter", servo.derivative_filter);
  set("velocity_ff", servo.velocity_ff);
  set("acceleration_ff", servo.acceleration_ff);
  set("friction_ff", servo.friction_ff);
  if (before.derivative_interval != 1) set("derivative_interval", 1.0);
  if (before.integral_limit != servo.integral_limit) set("integral_limit", servo.integral_limit);
  if (servo.filter.kind == Biquad::Kind::kNotch) {
    set("filter.kind", std::string("notch"));
    set("filter.frequency", servo.filter.frequency);
    set("filter.q", servo.filter.q);
    set("filter.depth", servo.filter.depth);
  } else if (before.filter.kind != Biquad::Kind::kNone) {
    set("filter.kind", std::string("none"));
  }
  return changes;
}

bool gains_differ(const Servo& first, const Servo& second) {
  const auto gains = [](const Servo& s) {
    return std::tuple(s.kp, s.ki, s.kd, s.derivative_filter, s.velocity_ff, s.acceleration_ff,
                      s.friction_ff, s.derivative_interval, s.integral_limit, s.filter.kind,
                      s.filter.frequency);
  };
  return gains(first) != gains(second);
}

}  // namespace

Machine with_tunings(Machine machine, const std::vector<AxisTuning>& tunings) {
  for (const AxisTuning& tuning : tunings) machine.axes[tuning.axis] = tuning.settings;
  return machine;
}

std::vector<KeyChange> key_changes(const AxisTuning& tuning, const Machine& machine) {
  const Axis& before = machine.axes[tuning.axis];
  const Axis& after = tuning.settings;
  const std::string table = fmt::format("axis.{}.", kAxisNames[tuning.axis]);
  std::vector<KeyChange> changes = gain_changes(table + "servo.", before.servo, after.servo);
  // A second motor that has no gains of its own takes those of the first.
  if (before.second_motor && gains_differ(before.servo, before.second_motor->servo)) {
    std::ranges::move(
        gain_changes(table + "second_motor.servo.", before.second_motor->servo, after.servo),
        std::back_inserter(changes));
  }
  const auto set = [&](const char* key, double value) { changes.push_back({table + key, value}); };
  const Compensation& gap = after.compensation;
  if (gap.backlash != before.compensation.backlash) set("backlash", gap.backlash);
  if (gap.break_away != before.compensation.break_away) set("break_away", gap.break_away);
  if (gap.backlash_table.size() != before.compensation.backlash_table.size()) {
    std::vector<std::vector<double>> rows;
    for (const auto& [position, value] : gap.backlash_table) rows.push_back({position, value});
    changes.push_back({table + "backlash_table", rows});
  }
  if (after.max_velocity != before.max_velocity) set("max_velocity", after.max_velocity);
  if (after.max_acceleration != before.max_acceleration ||
      after.stop_acceleration != before.stop_acceleration) {
    set("max_acceleration", after.max_acceleration);
    set("stop_acceleration", after.stop_acceleration);
  }
  return changes;
}

ReportSection report_section(const AxisTuning& tuning, const Machine& machine) {
  const std::string unit = base_name(position_measure(machine, tuning.axis));
  const Servo& servo = tuning.settings.servo;
  const Margins& margins = tuning.margins;
  const StepResponse& step = tuning.step;
  const bool notch = servo.filter.kind == Biquad::Kind::kNotch;
  ReportSection section{
      .title = fmt::format("Tuning of {}", kAxisNames[tuning.axis]),
      .table = {
          {"", "Measured"},
          {"Bandwidth", fmt::format("{:.1f} Hz", margins.bandwidth)},
          {"Phase margin", fmt::format("{:.1f}° at {:.1f} Hz", margins.phase, margins.crossover)},
          {"Gain margin", fmt::format("{:.1f} dB", margins.gain)},
          {"Peak sensitivity", fmt::format("{:.2f}", margins.peak_sensitivity)},
          {"Step",
           fmt::format("rises in {:.1f} ms, overshoots {:.0f} %, settles in {:.1f} ms",
                       1e3 * step.rise_time, 100 * step.overshoot, 1e3 * step.settling_time)},
          {"Full drive gives", fmt::format("{:.4g} {}/s²", 1 / tuning.body.inertia, unit)},
          {"Friction and load",
           fmt::format("{:.1f} % and {:.1f} % of full drive", 100 * tuning.body.friction,
                       100 * std::abs(tuning.body.load))},
          {"Gains",
           fmt::format("kp {:.10g}, ki {:.10g}, kd {:.10g}", servo.kp, servo.ki, servo.kd)},
          {"Notch", notch ? fmt::format("{:g} Hz, q {:g}, depth {:g}", servo.filter.frequency,
                                        servo.filter.q, servo.filter.depth)
                          : "none needed"}}};

  const Response plant = clear_part(tuning.plant);
  const Response loop = clear_part(tuning.loop);
  Response closed = loop;
  for (ResponsePoint& point : closed) point.value /= 1.0 + point.value;
  const auto bode = [&](const char* title, const std::string& label,
                        std::vector<PlotSeries> series) {
    section.plots.push_back({title, "Frequency (Hz)", label, true, std::move(series)});
  };
  bode("Loop gain", "dB", {decibels("open", loop), decibels("closed", closed)});
  bode("Loop phase", "degrees", {degrees("open", loop), degrees("closed", closed)});
  bode("Plant gain", fmt::format("dB of 1 {} for full drive", unit), {decibels("plant", plant)});
  bode("Plant phase", "degrees", {degrees("plant", plant)});
  section.plots.push_back(step_plot(step, unit));
  return section;
}

}  // namespace quadrant
