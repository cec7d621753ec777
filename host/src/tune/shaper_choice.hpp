// Decides whether an axis's ringing is worth a shaper, and which.
#pragma once

#include "quadrant/tune/ringing.hpp"

namespace quadrant {

// From the modes and the spectrum before, it sets the amplitude, the choices and a prediction of
// the spectrum after.
void recommend_shaper(AxisRinging& ringing, const Machine& machine);

// Sets the spectrum after, for the first choice.
void predict_spectrum(AxisRinging& ringing);

}  // namespace quadrant
