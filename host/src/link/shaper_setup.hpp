// A machine's input shapers as the firmware takes them.
#pragma once

#include <cstdint>
#include <vector>

#include "quadrant/machine/machine.hpp"

namespace quadrant {

struct ShaperSetup {
  std::vector<std::uint32_t> taps;  // to be written after the compensation tables
  std::size_t words = 0;            // with their delay lines; 0 if no axis has a shaper
};

// Throws InputError if an axis is too fast for the delay lines, or the firmware would have no time
// for them.
ShaperSetup shaper_setup(const Machine& machine);

}  // namespace quadrant
