// Finds how a frame rings, and the input shaper that stops it. See docs/shaping.md.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "quadrant/input/input_file.hpp"
#include "quadrant/tune/tune.hpp"

namespace quadrant {

struct Mode {
  double frequency = 0;  // Hz, undamped
  double damping = 0;    // the ratio
  double share = 1;      // a step of acceleration a makes it ring by share·a/ω²
};

struct Spectrum {
  std::vector<double> frequency;  // Hz, rising
  std::vector<double> amplitude;
};

// The best shaper of one kind for some modes.
struct ShaperChoice {
  Shaper shaper;
  double ringing_left = 0;      // as a share of the unshaped ringing
  double ringing_left_off = 0;  // the same at worst, with the frame's frequencies 10 % off
  double duration = 0;
  double rounding = 0;  // s²: a steady acceleration times this is how far the path is moved
};

// One of each kind, with the best first. There must be a mode.
std::vector<ShaperChoice> compare_shapers(const std::vector<Mode>& modes);

enum class RingingSensor { kInstrument, kSlideEncoder, kAccelerometer };

struct AxisRinging {
  int axis = 0;
  RingingSensor sensor = RingingSensor::kInstrument;
  double lowest = 0;  // Hz, of the band that was searched
  double highest = 0;
  std::vector<Mode> modes;  // the strongest first; none if the axis does not ring
  double amplitude = 0;     // of the ringing after a step of max_acceleration

  // As compare_shapers() gives them, or none if the ringing is too small to be worth a shaper.
  std::vector<ShaperChoice> choices;
  bool board_takes_it = true;  // or else key_changes() leaves the shaper's kind as none

  // The slide's motion over the command, or an accelerometer's as a share of its peak.
  Spectrum before;
  Spectrum after;  // with the first choice, if there is one
  bool after_is_measured = false;
  std::vector<std::string> notes;
};

struct RingingOptions : TuneOptions {
  bool use_instrument = true;  // if there is one; otherwise slide encoders are read
};

// Those of options.axes that have a sensor, and room to be shaken.
AxisMask measurable_axes(const Controller& controller, const RingingOptions& options);

// Shakes each of those axes of `machine`, whose servos must be tuned, within its limits and with no
// shaper. It is shaken again with the one that is chosen, if the board has shapers. Each ends where
// it began. The controller is left as tune() leaves it, and the errors are the same.
std::vector<AxisRinging> measure_ringing(Controller& controller, const Machine& machine,
                                         const RingingOptions& options = {});

struct AccelerometerOptions {
  AxisMask axes = 0;          // 0 is those that the file's name, or else its columns, show shaken
  std::optional<int> column;  // 0 to 2, for a sensor that is not lined up with the machine
};

// From a recording as Klipper writes it, of a sweep or of a free decay. Throws InputError.
std::vector<AxisRinging> ringing_from_accelerometer(const InputFile& file, const Machine& machine,
                                                    const AccelerometerOptions& options = {});

// For rewrite_machine(). An axis that needs no shaper keeps any that it has.
std::vector<KeyChange> key_changes(const AxisRinging& ringing);

// The modes, the shapers side by side, and the spectrum before and after.
ReportSection report_section(const AxisRinging& ringing, const Machine& machine);

}  // namespace quadrant
