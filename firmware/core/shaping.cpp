#include "firmware/core/shaping.hpp"

namespace quadrant::firmware {

QUADRANT_EXTRA bool Shaping::load(uint32_t* words, uint32_t count) {
  if (count < protocol::kShaperTapWords) return false;
  const auto* taps = reinterpret_cast<const protocol::ShaperTaps*>(words);
  uint32_t* room = words + protocol::kShaperTapWords;
  for (int i = 0; i < protocol::kShapers && room != nullptr; ++i) {
    room = shapers_[i].configure(taps[i], room, words + count);
  }
  return room != nullptr;
}

QUADRANT_EXTRA InputShaper* Shaping::start_move(uint32_t axis, Position position) {
  shapers_[axis].start(position);
  return &shapers_[axis];
}

// Mixing the motors of a CoreXY once more gives twice the carriage's position, with nothing lost.
QUADRANT_EXTRA const Playhead* Shaping::start_stream(const RowPlayer& player, const Axes& axes,
                                                     uint32_t cycle_clocks) {
  Position from[protocol::kShapers];
  for (int i = 0; i < kAxes; ++i) from[i] = axes.nominal[i];
  from[kPathTime] = 0;
  if (axes.corexy()) protocol::mix_corexy(from[0], from[1]);
  for (int i = 0; i < protocol::kShapers; ++i) shapers_[i].start(from[i]);
  delayed_ = player.head();
  rate_per_clock_ = (protocol::kFullRate - 1) / cycle_clocks + 1;
  return &delayed_;
}

QUADRANT_EXTRA_LOOP bool Shaping::step_stream(const RowPlayer& player,
                                              const Position (&played)[kAxes], Axes& axes) {
  Position* const position = axes.nominal;
  for (int i = 0; i < kAxes; ++i) position[i] = played[i];
  if (axes.corexy()) protocol::mix_corexy(position[0], position[1]);
  bool draining = false;
  for (int i = 0; i < kAxes; ++i) {
    position[i] = shapers_[i].step(position[i]);
    draining = draining || shapers_[i].draining();
  }
  if (axes.corexy()) {
    position[0] = (position[0] + position[1]) >> 1;
    position[1] = position[0] - position[1];
  }
  follow_rows(player, draining);
  return draining || shapers_[kPathTime].draining() || player.head().rate != 0;
}

// The row before a pause is not done until the machine rests there.
QUADRANT_EXTRA_LOOP void Shaping::follow_rows(const RowPlayer& player, bool draining) {
  const Playhead& ahead = player.head();
  const auto gained =
      static_cast<uint32_t>(shapers_[kPathTime].step(ahead.clocks()) - delayed_.clocks());
  delayed_.rate = gained * rate_per_clock_;
  delayed_.elapsed += gained << 8;
  const RowQueue& queue = player.queue();
  while (queue.has_row(delayed_.cursor)) {
    const protocol::Row& row = *delayed_.cursor.row;
    delayed_.outputs = row.outputs();
    if (delayed_.elapsed < row.clocks << 8) return;
    if (draining && delayed_.cursor.count + 1 == queue.pushed()) return;
    delayed_.leave_row(queue);
  }
}

}  // namespace quadrant::firmware
