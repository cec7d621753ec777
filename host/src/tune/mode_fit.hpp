// Fits modes to a spectrum whose phase is known: a response to a known input, or a free decay.
#pragma once

#include <complex>
#include <vector>

#include "quadrant/tune/ringing.hpp"

namespace quadrant {

// Modes are looked for a little beyond the band that a shaper can have.
inline constexpr double kLowestMode = 2;  // Hz
inline constexpr double kHighestMode = 220;

// A motion that is damped more does not ring, and one that is damped less is a fan or the mains.
inline constexpr double kMostModeDamping = 0.35;
inline constexpr double kLeastModeDamping = 0.002;
inline constexpr double kLeastModeShare = 0.08;

struct FitPoint {
  double frequency = 0;
  std::complex<double> output;
  std::complex<double> input;  // 0 throughout for a free decay
  double noise = 0;            // the standard error of `output`
};

struct ModeFit {
  // The strongest first. In a free decay their shares are those of their first amplitudes.
  std::vector<Mode> modes;
  double unexplained = 1;  // the share of the output's energy, noise apart, that the fit leaves
  double over_noise = kUnlimited;  // all that it leaves, over the noise
};

// The points are neighbouring bins of records with no window. The output is the deflection and the
// input the carriage's position. The frame need not be at rest at either end of the record.
ModeFit fit_modes(const std::vector<FitPoint>& points);

// The highest frequency at which the input would have lifted a usual mode out of the noise.
double highest_findable(const std::vector<FitPoint>& points);

// Drops those that are weak beside the strongest, and puts that one first.
void keep_strongest(std::vector<Mode>& modes);

}  // namespace quadrant
