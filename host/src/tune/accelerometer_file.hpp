// Reads an accelerometer's recording, as Klipper writes it.
#pragma once

#include <array>
#include <vector>

#include "quadrant/input/input_file.hpp"

namespace quadrant {

struct Recording {
  static constexpr double kPeriod = 0.5e-3;

  double rate = 0;                            // of the file's own samples, on average
  std::array<std::vector<float>, 3> columns;  // x, y and z, averaged over each period
};

// The time stamps may be uneven, and the accelerations in any unit. Throws InputError.
Recording read_recording(const InputFile& file);

}  // namespace quadrant
