// Input shapers: each sends an axis's motion as a few delayed copies whose ringing cancels.
#pragma once

#include <array>
#include <vector>

#include "quadrant/machine/machine.hpp"

namespace quadrant {

inline constexpr double kLowestShaperFrequency = 2;  // Hz
inline constexpr double kHighestShaperFrequency = 200;
inline constexpr double kMostShaperDamping = 0.5;

// As the machine file has it, such as "zvd".
const char* name_of(ShaperKind kind);

struct Impulse {
  double time = 0;  // the delay of its copy
  double share = 0;
};

// In order of time, from zero. The shares are positive and add up to 1. With no shaper there is
// one.
std::vector<Impulse> impulses_of(const Shaper& shaper);

// The share of a mode's ringing that the impulses leave.
double residual_vibration(const std::vector<Impulse>& impulses, double frequency, double damping);

// The impulses of a machine's axes, each axis's put off so that all have the same mean delay.
// Otherwise the axis with the longer shaper would lag, and every slanting line would be moved.
struct Shaping {
  std::array<std::vector<Impulse>, kAxes> axes;
  double delay = 0;     // that mean
  double duration = 0;  // until the last impulse of any axis; 0 if no axis has a shaper
};
Shaping shaping_of(const Machine& machine);

// Whether the axis is a belt of a CoreXY machine whose x and y have different shapers.
bool shapers_mix(const Machine& machine, int axis);

}  // namespace quadrant
