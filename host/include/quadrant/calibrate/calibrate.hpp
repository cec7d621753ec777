// Measures where the slides really go, and works out their compensation. See docs/tuning.md.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "quadrant/calibrate/positioning.hpp"
#include "quadrant/link/controller.hpp"
#include "quadrant/machine/rewrite.hpp"
#include "quadrant/report/report.hpp"

namespace quadrant {

// A turn from forward to reverse at a creep, with the gap as the first test found it.
struct Reversal {
  double position = 0;
  double lost_motion = 0;          // with the wind-up of a slide that runs
  double missed = 0;               // how much of that the first test had not seen
  double break_away = 0;           // how much further behind the slide falls before it slips
  std::optional<double> friction;  // of a servo: half the step in its drive
  std::vector<double> travel;      // since the turn, and negative before it
  std::vector<double> deviation;   // of the slide, from its mean before the turn
};

struct AxisCalibration {
  int axis = 0;
  std::vector<Reading> before;
  std::vector<Reading> after;  // may be empty
  bool predicted = false;      // `after` is `before` less its means, not a measurement
  std::optional<Reversal> reversal;
  Plot track;  // the slide's error along the axis, and the fit to it; it may have no series
  double shortest_period = 0;  // of a cyclic error that was looked for; 0 if none was
};

// How far `first` goes for a unit of `second`'s travel: radians less than a right angle.
struct Squareness {
  int first = 0;
  int second = 1;
  double before = 0;
  std::optional<double> after;
};

struct Calibration {
  Machine machine;  // with the new compensation
  std::vector<AxisCalibration> axes;
  std::vector<Squareness> squareness;
};

// The two diagonals of a rectangle, as an instrument measured them. Along the rising one both
// axes move the same way.
struct Diagonals {
  int first = 0;
  int second = 1;
  double width = 0;  // along `first`
  double height = 0;
  double rising = 0;
  double falling = 0;

  double squareness() const { return (rising * rising - falling * falling) / (4 * width * height); }
};

// These three work from figures that were taken beforehand, and move nothing.
void apply_readings(Calibration& calibration, const std::vector<Reading>& readings);
void apply_diagonals(Calibration& calibration, const Diagonals& diagonals);
void apply_screw_table(Calibration& calibration, int axis, std::vector<ScrewPoint> table);

enum class Gauge {
  kInstrument,     // the transport's, which reads every slide at once
  kSlideEncoders,  //
  kOperator,       // CalibrateOptions::ask
  kNone,           // only make the stops, for an instrument that keeps its own record
  kPolled,         // CalibrateOptions::read
};

// A reading that the operator is to give while the machine waits.
struct Question {
  std::string place;  // such as "x at 1.5 in, going +"
  int axis = 0;       // whose units it is in
  double nominal = 0;
  double likely = 0;              // the nominal, plus the deviation at the stop before
  double tolerance = kUnlimited;  // further from that is probably a slip
};

struct CalibrateOptions {
  AxisMask axes = kAllAxes;
  Gauge gauge = Gauge::kInstrument;

  // The first and last targets. Unset, they span the travel, or one turn.
  std::array<std::optional<double>, kAxes> from;
  std::array<std::optional<double>, kAxes> to;
  Axes overrun{};  // past an end before turning; above the lost motion; 0 is 0.5 mm, 1° or 3 gaps
  int points = 11;
  int runs = 5;
  double dwell = 0.2;
  bool squareness = true;  // slide encoders cannot see it
  bool check = true;       // test again with the new compensation, between the first targets

  // It has to keep the link alive while it waits.
  std::function<double(const Question&)> ask;
  std::function<void(const Reading&)> on_reading;  // of the first test

  // Called every few milliseconds. It may throw, which stops the machine along its path.
  std::function<void(const std::string& stage)> on_progress;

  // Where that axis's slide is now, from any zero. The machine waits for it.
  std::function<double(int axis)> read;
};

// A polled gauge cannot be read on the move. The time of the runs that are left out, of the usual
// five, goes to one more at many uneven targets, which shows the cyclic error.
inline constexpr int kPolledRuns = 3;

// The servos must be tuned, and the coordinates true to the travel. The machine ends where it
// began. Throws InputError before anything moves, or MachineError.
Calibration calibrate(Controller& controller, const CalibrateOptions& options = {});

// For rewrite_machine(): where the calibration's compensation differs from the machine's.
std::vector<KeyChange> key_changes(const Calibration& calibration, const Machine& machine);

// The figures before and after, with plots of the deviations.
std::vector<ReportSection> report_sections(const Calibration& calibration);

}  // namespace quadrant
