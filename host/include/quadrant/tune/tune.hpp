// Finds a servo's gains from its encoder alone. See docs/tuning.md.
#pragma once

#include <complex>
#include <functional>
#include <string>
#include <vector>

#include "quadrant/link/controller.hpp"
#include "quadrant/machine/rewrite.hpp"
#include "quadrant/report/report.hpp"

namespace quadrant {

// drive = inertia·acceleration + viscous·velocity + friction·sign(velocity) + load
struct RigidBody {
  double inertia = 0;
  double viscous = 0;
  double friction = 0;
  double load = 0;  // gravity, or an offset in the amplifier
};

struct ResponsePoint {
  double frequency = 0;  // Hz
  std::complex<double> value;
  double noise = 0;  // the standard error of `value`
};
using Response = std::vector<ResponsePoint>;  // by rising frequency

struct Margins {
  bool stable = false;
  double crossover = 0;  // Hz, where the loop's gain first falls below 1
  double bandwidth = 0;  // Hz, where the closed loop is 3 dB down
  double phase = 0;      // degrees; the least, if the gain passes 1 more than once
  double gain = 0;       // dB
  double peak_sensitivity = 0;
};

struct StepResponse {
  double size = 0;
  std::vector<double> time;
  std::vector<double> position;  // as a fraction of the step
  double rise_time = 0;          // from 10 to 90 %
  double overshoot = 0;          // as a fraction of the step
  double settling_time = 0;      // to 5 % or 1.5 counts, whichever is more
};

struct AxisTuning {
  int axis = 0;
  Axis settings;  // the new gains, and limits lowered to what the motor can do
  RigidBody body;
  Response plant;  // encoder over drive
  Response loop;   // measured with the new gains
  Margins margins;
  StepResponse step;
  std::vector<std::string> notes;
};

struct TuneOptions {
  AxisMask axes = kAllAxes;           // of these, the servos are tuned
  Axes range{};                       // of motion, about where the axis is; 0 is tune_range()
  double phase_margin = 50;           // degrees, the least to accept
  double max_crossover = kUnlimited;  // Hz
  bool clear_fault = false;

  // Called every few milliseconds. It may throw, which stops the machine and turns it off.
  std::function<void(const std::string& stage)> on_progress;
};

inline constexpr double kLeastRangeCounts = 400;

// A tenth of the travel, and at most two seconds at full speed.
double tune_range(const Axis& axis);

// Each axis ends where it began, holding with its new gains. The controller is left without its
// compensation, so configure() or arm() it afresh. Throws InputError before anything moves, or
// MachineError with the motors off.
std::vector<AxisTuning> tune(Controller& controller, const TuneOptions& options = {});

Machine with_tunings(Machine machine, const std::vector<AxisTuning>& tunings);

// For rewrite_machine().
std::vector<KeyChange> key_changes(const AxisTuning& tuning, const Machine& machine);

// The figures, with Bode and step plots.
ReportSection report_section(const AxisTuning& tuning, const Machine& machine);

}  // namespace quadrant
