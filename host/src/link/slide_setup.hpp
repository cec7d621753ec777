// Turns a slide encoder's settings into the firmware's.
#pragma once

#include "quadrant/machine/machine.hpp"
#include "quadrant/protocol/messages.hpp"

namespace quadrant {

// A dual loop leaves a slide at rest alone while it is behind by no more than this, or beyond its
// place by no more than twice this.
double slide_dead_band(const Axis& axis);

// All zero for an axis whose slide the firmware need not watch. Throws InputError.
protocol::SlideConfiguration slide_configuration(const Machine& machine, int index);

}  // namespace quadrant
