// The spectrum of an evenly sampled record.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "quadrant/tune/ringing.hpp"

namespace quadrant {

struct Bins {
  double spacing = 0;                        // Hz
  std::vector<std::complex<double>> values;  // from 0 Hz

  double frequency(std::size_t bin) const { return static_cast<double>(bin) * spacing; }
};

// The longest, up to `length`, that has only small factors.
std::size_t fourier_length(std::size_t length);

// Up to `highest` Hz, with no window and no padding. Samples beyond fourier_length() are left out.
Bins fourier(std::span<const double> samples, double period, double highest);

// The mean power of neighbouring bins.
struct Band {
  double frequency = 0;
  double power = 0;
  double bins = 0;
};

// From `lowest` Hz up. Each is one bin wide, or else about `width` times its frequency.
std::vector<Band> bands_of(const Bins& bins, double lowest, double width);

// The value that this share of `values` is under.
double quantile(std::vector<double> values, double share);

// Takes away the straight line that fits best.
void detrend(std::vector<double>& samples);

}  // namespace quadrant
