#include "firmware/core/reversal_finder.hpp"

namespace quadrant::firmware {

void ReversalFinder::begin(const RowQueue& queue, const Config& config) {
  config_.hysteresis = config.hysteresis;
  config_.take_up_clocks = config.take_up_clocks;
  cursor_ = queue.start();
  scanned_clocks_ = left_ = 0;
  arrived_ = -int64_t{config.take_up_clocks};
  trims_ = nullptr;
}

void ReversalFinder::add_cross_trims(const TrimTables& trims, int axis,
                                     const Position (&start)[kAxes]) {
  trims_ = &trims;
  for (int i = 0; i < kAxes; ++i) scanned_to_[i] = start[i];
  cross_trim_ = trims.cross_trim(axis, trims.locate(scanned_to_));
}

// Looking the tables up is dear, so very short rows are taken together.
void ReversalFinder::scan_with_cross_trims(const RowQueue& queue, int axis) {
  constexpr uint32_t kLeastClocks = protocol::kClockHz / 500;
  const Position before = scanned_to_[axis] + cross_trim_;
  RowQueue::Cursor next = cursor_;
  uint32_t clocks = 0;
  do {
    for (int i = 0; i < kAxes; ++i) scanned_to_[i] += next.row->move(i);
    clocks += next.row->clocks;
    queue.advance(next);
  } while (queue.has_row(next) && clocks + next.row->clocks <= kLeastClocks);
  scanned_clocks_ += clocks;
  cross_trim_ = trims_->cross_trim(axis, trims_->locate(scanned_to_));
  follow(scanned_to_[axis] + cross_trim_ - before);
  fence();
  cursor_ = next;
}

void ReversalFinder::scan(const RowQueue& queue, int axis) {
  while (queue.has_row(cursor_) && found_ - reached_ < kPending) {
    if (trims_ != nullptr) {
      scan_with_cross_trims(queue, axis);
      continue;
    }
    scanned_clocks_ += cursor_.row->clocks;
    follow(cursor_.row->move(axis));
    queue.advance(cursor_);
  }
}

void ReversalFinder::follow(Position move) {
  retreat_ += direction_ > 0 ? -move : move;
  if (direction_ != 0 && retreat_ < 0) {
    retreat_ = 0;
    arrived_ = scanned_clocks_;
  }
  if (retreat_ == 0 || move == 0) left_ = scanned_clocks_;
  if (retreat_ <= config_.hysteresis && retreat_ >= -config_.hysteresis) return;

  direction_ = direction_ != 0 ? -direction_ : (retreat_ > 0 ? 1 : -1);
  // A take-up is centred on a short dwell, and ends with a long one.
  const int64_t dwell = min<int64_t>(left_ - arrived_, config_.take_up_clocks);
  centres_[found_ % kPending] = left_ - (dwell >> 1);
  sides_[found_ % kPending] = static_cast<int16_t>(direction_);
  fence();
  ++found_;
  retreat_ = 0;
  arrived_ = left_ = scanned_clocks_;
}

int ReversalFinder::side(int64_t now, uint32_t rate) {
  while (has_pending() && centres_[reached_ % kPending] < now) {
    side_that_ran_ = sides_[reached_++ % kPending];
  }
  if (!has_pending()) return side_that_ran_;

  const auto lead =
      static_cast<int64_t>((uint64_t{config_.take_up_clocks} * rate) >> (protocol::kRateBits + 1));
  const int64_t centre = centres_[reached_ % kPending];
  if (centre >= now + lead) return side_that_ran_;

  // A turn that is undone before the motor could cross the gap is better left alone.
  const bool undone = found_ - reached_ > 1 && centres_[(reached_ + 1) % kPending] - centre < lead;
  return undone ? side_that_ran_ : sides_[reached_ % kPending];
}

int ReversalFinder::track(Position move, Position hysteresis) {
  retreat_ += direction_ > 0 ? -move : move;
  if (direction_ != 0 && retreat_ < 0) retreat_ = 0;
  if (retreat_ > hysteresis || retreat_ < -hysteresis) set_side(move > 0 ? 1 : -1);
  return side_that_ran_;
}

void ReversalFinder::abandon() { set_side(side_that_ran_); }

void ReversalFinder::set_side(int side) {
  reached_ = found_;
  direction_ = side_that_ran_ = side;
  retreat_ = 0;
}

}  // namespace quadrant::firmware
