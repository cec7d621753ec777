// What an axis's slide did while a swept sine was added to its cruise.
#pragma once

#include <vector>

#include "host/src/tune/mode_fit.hpp"

namespace quadrant {

// One cruise, with its steady motion taken off.
struct ShakenPass {
  double velocity = 0;
  std::vector<double> wanted;  // the sine
  std::vector<double> motor;   // where that put the carriage, if all were rigid
  std::vector<double> slide;
};

// The passes have the same sine, at different speeds. So whatever comes from the screw or from
// single steps differs between them, and is known for noise.
struct Shake {
  static constexpr double kMargin = 0.15;  // s of each pass before the sine, and after it

  double period = 0;
  double lowest = 0;  // Hz
  double highest = 0;
  std::vector<ShakenPass> passes;

  // The deflection beside the carriage's motion, for fit_modes().
  std::vector<FitPoint> points() const;

  // Of the slide, over the sine.
  Spectrum gain() const;
};

}  // namespace quadrant
