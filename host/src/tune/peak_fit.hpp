// Fits modes to a power spectrum, when nothing is known of what shook the machine.
#pragma once

#include <vector>

#include "host/src/tune/fourier.hpp"

namespace quadrant {

// The part between the steep edges at which a sweep starts and ends, if there are any.
std::vector<Band> within_sweep(std::vector<Band> bands);

// The shaking's own spectrum is taken to go as some power of the frequency. The strongest mode is
// first.
std::vector<Mode> fit_peaks(std::vector<Band> bands);

}  // namespace quadrant
