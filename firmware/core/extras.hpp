// What the boards with the least RAM leave out. One image serves them all, so the code and the
// state of these features lie at the start of the arena, and such a board writes rows over them.
#pragma once

#include "firmware/core/shaping.hpp"
#include "firmware/core/slide_loop.hpp"

namespace quadrant::firmware {

inline constexpr uint32_t kLeastRamBytes = 64 * 1024;
inline constexpr uint32_t kExtrasBytes = 8192;  // with their code; memory.ld has it too

struct Extras {
  SlideLoop slides[kAxes];
  Shaping shaping;
};

}  // namespace quadrant::firmware
