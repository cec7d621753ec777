// Rounds a figure that is to be written into a machine file.
#pragma once

#include <fmt/core.h>

#include <string>

namespace quadrant {

inline double significant(double value, int digits = 4) {
  return std::stod(fmt::format("{:.{}g}", value, digits));
}

}  // namespace quadrant
