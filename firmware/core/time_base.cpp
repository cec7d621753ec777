#include "firmware/core/time_base.hpp"

namespace quadrant::firmware {
namespace {

using protocol::kRateBits;
using protocol::kRateSquaredBits;
using protocol::Row;

constexpr uint32_t kOne = 1U << TimeBase::kBoundBits;

// A little more than the highest rate squared.
constexpr uint32_t kAmpleCredit = 5U << kRateSquaredBits;

uint32_t squared(uint32_t rate) { return scale(rate, rate); }

[[gnu::noinline]] uint32_t root(uint32_t bound) {
  return square_root_q12(bound) << (kRateBits - 24);
}

}  // namespace

uint32_t TimeBase::sure_braking(const Row& row) const {
  const uint64_t change = uint64_t{row.slew} * braking_reserve_;
  return change >> (kRateBits + 16) != 0 ? protocol::kFullRate
                                         : static_cast<uint32_t>(change >> 16);
}

[[gnu::noinline]] uint32_t TimeBase::credit(const Row& row, uint32_t cycles_per_clock) const {
  // It is safe to run out of rows where the path rests, and the last row has its own ceiling.
  if ((row.flags & (Row::kEndsAtRest | Row::kLast)) != 0) return kAmpleCredit;
  const uint32_t cycles_q8 = scale(row.clocks << 8, cycles_per_clock);
  const uint64_t shed =
      (uint64_t{sure_braking(row)} * cycles_q8) >> (kRateBits + 8 - kRateSquaredBits - 1);
  return static_cast<uint32_t>(min<uint64_t>(shed, kAmpleCredit));
}

uint32_t TimeBase::step(uint32_t rate, uint32_t target, const Row& row, Bounds bounds,
                        bool path_at_rest) {
  const uint32_t used = min((squared(rate) >> 8) * row.load(), kOne);
  const auto spare = static_cast<uint32_t>((uint64_t{row.slew} * (kOne - used)) >> kBoundBits);
  const uint32_t braking = sure_braking(row);

  uint32_t next = path_at_rest ? target : min(target, rate + max(spare, 1U));
  if (squared(next) > bounds.ceiling) {
    // The floor carries a ramp that ends at zero over the last fraction of its row.
    next = min(next, max(root(bounds.ceiling), max(row.slew / 2, 1U)));
  }
  starved_ = false;
  if (squared(next + braking / 2) > bounds.credit) {
    // The rate is the mean over a cycle, so it lies half a step below the braking curve.
    const uint32_t curve = root(bounds.credit);
    const uint32_t allowed = curve - min(braking, curve) / 2;
    starved_ = allowed < next;
    next = min(next, allowed);
  }
  if (!path_at_rest) next = max(next, rate - min(rate, max(spare + braking, 1U)));
  return next;
}

}  // namespace quadrant::firmware
