#include "firmware/core/input_shaper.hpp"

namespace quadrant::firmware {
namespace {

constexpr uint32_t kWholeWeight = 1U << protocol::kShaperWeightBits;

}  // namespace

QUADRANT_EXTRA uint32_t* InputShaper::configure(const protocol::ShaperTaps& taps, uint32_t* room,
                                                const uint32_t* end) {
  if (taps.count > protocol::kShaperTaps) return nullptr;
  uint32_t longest = 0;
  uint32_t weight_left = kWholeWeight;
  for (uint32_t i = 0; i < taps.count; ++i) {
    if (taps.delays[i] < longest || taps.weights[i] > weight_left) return nullptr;
    longest = taps.delays[i];
    weight_left -= taps.weights[i];
  }
  if ((taps.count != 0 && weight_left != 0) || longest >= static_cast<uint32_t>(end - room)) {
    return nullptr;
  }
  taps_ = &taps;
  line_ = room;
  length_ = longest + 1;
  newest_ = 0;
  return room + length_;
}

QUADRANT_EXTRA void InputShaper::start(Position position) {
  input_ = output_ = position;
  residue_ = kWholeWeight / 2;
  cycles_to_drain_ = filled_ = 0;
}

QUADRANT_EXTRA Position InputShaper::step(Position position) {
  const protocol::ShaperTaps& taps = *taps_;
  if (taps.count == 0) return position;
  const int32_t move = saturate(position - input_);
  if (move != 0) {
    cycles_to_drain_ = length_;
  } else if (cycles_to_drain_ == 0) {
    filled_ = 0;
    return output_;
  } else {
    --cycles_to_drain_;
  }
  input_ += move;
  const uint32_t length = length_;
  const uint32_t newest = newest_ = (newest_ != 0 ? newest_ : length) - 1;
  const uint32_t filled = filled_ = min(filled_ + 1, length);
  line_[newest] = static_cast<uint32_t>(move);

  int64_t sum = residue_;
  for (uint32_t i = 0; i < taps.count && taps.delays[i] < filled; ++i) {
    uint32_t at = newest + taps.delays[i];
    if (at >= length) at -= length;
    sum += int64_t{static_cast<int32_t>(line_[at])} * static_cast<int32_t>(taps.weights[i]);
  }
  residue_ = static_cast<uint32_t>(sum) % kWholeWeight;
  return output_ += sum >> protocol::kShaperWeightBits;
}

}  // namespace quadrant::firmware
