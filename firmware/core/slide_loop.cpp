#include "firmware/core/slide_loop.hpp"

namespace quadrant::firmware {
namespace {

using protocol::kSlideBits;

// No length grows beyond this, so that a few can be added.
constexpr int32_t kLongest = protocol::kLongestSlip;

// A screw may be wrong by a 32nd of the distance that it goes.
constexpr int kWorstPitchShift = 5;

QUADRANT_EXTRA int32_t within(int32_t value, int32_t most) { return max(-most, min(most, value)); }

int32_t magnitude(int32_t value) { return max(value, -value); }

// Rounded to the nearest, so that a filter has no bias.
QUADRANT_EXTRA int32_t part(int32_t value, uint32_t fraction) {
  return (scale(2 * value, fraction) + 1) >> 1;
}

}  // namespace

QUADRANT_EXTRA void SlideLoop::configure(const protocol::SlideConfiguration& config, bool anew) {
  if (anew) *this = SlideLoop();
  config_ = config;
  for (int32_t& error : gap_errors_) error = 0;
  known_zones_ = looks_left_ = 0;
}

QUADRANT_EXTRA bool SlideLoop::observe(int32_t motor_moved, uint32_t encoder, bool powered) {
  const auto counts = static_cast<int32_t>(encoder - encoder_);
  encoder_ = encoder;
  if (!started_) {
    started_ = true;
    return true;
  }
  const auto before = static_cast<uint32_t>(slide_ >> (32 - kSlideBits));
  slide_ += static_cast<uint64_t>(counts) * (uint64_t{config_.ratio[1]} << 32 | config_.ratio[0]);
  const uint32_t moved = static_cast<uint32_t>(slide_ >> (32 - kSlideBits)) - before;
  const int32_t slipped = slipped_ = within(
      static_cast<int32_t>((static_cast<uint32_t>(motor_moved) << kSlideBits) - moved), kLongest);
  slide_moved_ = within(static_cast<int32_t>(moved), kLongest);
  motor_moved_ = magnitude(within(motor_moved, kLongest >> kSlideBits));
  slip_ = within(slip_ + slipped, kLongest);

  unexplained_ = powered ? within(unexplained_ + slipped, kLongest) : 0;
  unexplained_ -= within(unexplained_, motor_moved_ << (kSlideBits - kWorstPitchShift));
  return static_cast<uint32_t>(magnitude(unexplained_)) < config_.max_slip;
}

QUADRANT_EXTRA void SlideLoop::shift(int32_t length) {
  trim_ += as_position(length);
  slip_ -= length;
}

QUADRANT_EXTRA void SlideLoop::change_side(int side) {
  shift(side * widening_);
  looks_left_ = side_ * side < 0 ? config_.looks : 0;
  side_ = side;
  to_go_ = retreat_ = surprise_ = recent_[0] = recent_[1] = 0;
}

QUADRANT_EXTRA void SlideLoop::accept(const TakeUp& take_up, bool powered) {
  widening_ = velocity_ = shortfall_ = 0;
  side_ = 0;
  change_side(take_up.side);
  if (!powered) shift(slip_ - take_up.flank);
  slip_ = take_up.flank;
}

QUADRANT_EXTRA void SlideLoop::turn_back(int32_t gap) {
  const int32_t way = -side_ * (gap + widening_);
  change_side(-side_);
  shift(-way);
  to_go_ = way;
  looks_left_ = 0;
}

// A take-up turns the screw back by the gap, through errors that the loop has just seen.
void SlideLoop::look_back(int32_t change, int32_t gap) {
  const uint32_t half_gap = (static_cast<uint32_t>(gap) >> (kSlideBits + 1)) + 1;
  const uint32_t share =
      min(static_cast<uint32_t>(motor_moved_), half_gap) * (UINT32_MAX / half_gap);
  for (int32_t& recent : recent_) {
    recent = within(recent + change, kLongest / 4);
    change = part(recent, share);
    recent -= change;
  }
}

// A zone in which the axis has never turned round has the latest figure from any other.
void SlideLoop::note_gap(uint32_t zone, int32_t gap) {
  const int32_t error = max(-gap, min(widening_ + side_ * surprise_, gap / protocol::kGapGrowth));
  known_zones_ &= ~(1U << zone);
  for (uint32_t i = 0; i < kZones; ++i) {
    if (!has_bit(known_zones_, i)) gap_errors_[i] = error;
  }
  known_zones_ |= 1U << zone;
}

// It brakes with half of its acceleration, which leaves the rest for a goal that comes nearer.
void SlideLoop::chase() {
  const auto acceleration = static_cast<int32_t>(config_.acceleration);
  int32_t wanted = within(part(to_go_, 2 * config_.gain), static_cast<int32_t>(config_.velocity));
  if (int64_t{velocity_} * velocity_ > int64_t{acceleration} * magnitude(to_go_)) wanted = 0;
  velocity_ += within(wanted - velocity_, acceleration);
  shift(velocity_);
  to_go_ -= velocity_;
}

QUADRANT_EXTRA void SlideLoop::steer(const TakeUp& take_up) {
  const int side = take_up.side;
  shortfall_ = slip_ - take_up.offset + side_ * widening_ / 2;
  if (side != side_) change_side(side);

  // A count that only flickers is no motion.
  retreat_ = min(retreat_ - (side != 0 ? side * slide_moved_ : magnitude(slide_moved_)), kLongest);
  const bool moving = retreat_ < 0;
  int32_t error = slip_ - take_up.flank - to_go_;
  if (moving) {
    retreat_ = 0;
    error -= slipped_ / 2;  // it moved during the look, and not at its end
  } else {
    error -= within(error, static_cast<int32_t>(config_.dead_band));
    if (side * error < 0) error = 0;
  }
  const int32_t change = part(within(error, kLongest), config_.gain);
  to_go_ += change;

  const uint32_t zone = static_cast<uint32_t>(take_up.nominal >> 16) >> config_.zone_bits % 32;
  if (looks_left_ == 0) {
    look_back(change, take_up.gap);
  } else {
    surprise_ = within(surprise_ + change, kLongest);
    if (moving && --looks_left_ == 0) note_gap(zone % kZones, take_up.gap);
  }
  chase();
  if (!take_up.crossing && looks_left_ == 0) {
    const int32_t widening = gap_errors_[zone % kZones] + side * (recent_[0] + recent_[1]);
    widening_ = side * side * max(-take_up.gap, min(widening, take_up.gap / protocol::kGapGrowth));
  }
}

}  // namespace quadrant::firmware
