// A machine's input shapers, and what keeps the rest of a row in step with them. One of the Extras.
#pragma once

#include "firmware/core/axes.hpp"
#include "firmware/core/input_shaper.hpp"
#include "firmware/core/row_player.hpp"

namespace quadrant::firmware {

// It works in real time, after the time base, so no change of rate puts it out of tune.
class Shaping {
 public:
  // These are Configuration::shaper_words, which it goes on using. Returns whether they are sound.
  bool load(uint32_t* words, uint32_t count);

  // For a move of one of the carriage's axes, from rest at `position`.
  InputShaper* start_move(uint32_t axis, Position position);

  // For a stream that starts where the axes are. Returns the place in it of the shaped position.
  const Playhead* start_stream(const RowPlayer& player, const Axes& axes, uint32_t cycle_clocks);

  // One cycle, from what the player has played to the nominal positions. Returns whether any of the
  // motion has still to come out.
  bool step_stream(const RowPlayer& player, const Position (&played)[kAxes], Axes& axes);

 private:
  static constexpr uint32_t kPathTime = kAxes;

  void follow_rows(const RowPlayer& player, bool draining);

  Playhead delayed_;
  uint32_t rate_per_clock_ = 0;  // that of a cycle in which path time gains one clock
  InputShaper shapers_[protocol::kShapers];
};

}  // namespace quadrant::firmware
