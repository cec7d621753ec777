// What a slide does when it is driven very slowly, as it is about a reversal.
#pragma once

#include <vector>

#include "quadrant/machine/machine.hpp"

namespace quadrant {

inline constexpr double kCreepTime = 2;  // s

// Long enough for a slide to stick and slip several times: 20 µm, 0.02°, or 20 counts.
double creep_distance(const Machine& machine, int axis);

// `lags` are how far the slide was behind its motor, from any zero, at even steps of one creep.
struct Creep {
  Creep(const std::vector<double>& lags, double noise);

  double lag = 0;         // the mean, about which it sticks and slips
  double break_away = 0;  // how much further behind it falls before it slips
};

}  // namespace quadrant
