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
  taps_ = taps.delays;
  taps_end_ = taps.delays + taps.count;
  line_ = room;
  length_ = longest + 1;
  newest_ = 0;
  return room + length_;
}

QUADRANT_EXTRA void InputShaper::start(Position position) {
  input_ = static_cast<uint32_t>(position);
  output_ = position;
  residue_ = kWholeWeight / 2;
  cycles_to_drain_ = filled_ = 0;
}

QUADRANT_EXTRA_LOOP Position InputShaper::step(Position position) {
  const uint32_t* tap = taps_;
  if (tap == taps_end_) return position;
  const uint32_t length = length_;
  const auto move = static_cast<uint32_t>(position) - input_;
  uint32_t to_drain = length;
  if (move == 0) {
    if (cycles_to_drain_ == 0) return output_;
    to_drain = cycles_to_drain_ - 1;
  }
  cycles_to_drain_ = to_drain;
  input_ += move;
  uint32_t* const line = line_;
  const uint32_t newest = newest_ = (newest_ != 0 ? newest_ : length) - 1;
  const uint32_t filled = filled_ = min(filled_ + 1, length);
  line[newest] = move;

  const uint32_t* end = taps_end_;
  while (end != tap && end[-1] >= filled) --end;
  int64_t sum = residue_;
  for (; tap != end; ++tap) {
    uint32_t at = newest + *tap;
    at -= length & (0U - static_cast<uint32_t>(at >= length));  // a branch costs the soft core more
    sum +=
        int64_t{static_cast<int32_t>(line[at])} * static_cast<int32_t>(tap[protocol::kShaperTaps]);
  }
  residue_ = static_cast<uint32_t>(sum) % kWholeWeight;
  return output_ += sum >> protocol::kShaperWeightBits;
}

}  // namespace quadrant::firmware
