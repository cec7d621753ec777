// Integer arithmetic that suits RV32IM, which multiplies to 64 bits but divides only 32.
#pragma once

#include <stdint.h>

#include "quadrant/protocol/messages.hpp"

// Marks a function that only runs on a board that has the Extras. Those of the second kind call
// each other in a loop, and lie together so that they cannot put each other out of the cache.
#if !__STDC_HOSTED__
#define QUADRANT_EXTRA [[gnu::section(".extras"), gnu::noinline]]
#define QUADRANT_EXTRA_LOOP [[gnu::section(".extras_loop"), gnu::noinline]]
#else
#define QUADRANT_EXTRA
#define QUADRANT_EXTRA_LOOP
#endif

namespace quadrant::firmware {

using protocol::kAxes;
using protocol::kChannels;
using protocol::Position;
using protocol::Result;

template <class T>
constexpr T min(T a, T b) {
  return b < a ? b : a;
}

template <class T>
constexpr T max(T a, T b) {
  return a < b ? b : a;
}

constexpr int32_t saturate(int64_t value) {
  const auto low = static_cast<int32_t>(value);
  const auto high = static_cast<int32_t>(value >> 32);
  if (high == low >> 31) [[likely]]
    return low;
  return ((high >> 31) ^ INT32_MAX) - (high >> 31);
}

// `value` times a fraction of 32 bits, rounded down.
constexpr int32_t scale(int32_t value, uint32_t fraction) {
  return static_cast<int32_t>((int64_t{value} * int64_t{fraction}) >> 32);
}
constexpr uint32_t scale(uint32_t value, uint32_t fraction) {
  return static_cast<uint32_t>((uint64_t{value} * fraction) >> 32);
}
constexpr int64_t scale(int64_t value, uint32_t fraction) {
  return (value >> 32) * int64_t{fraction} + scale(static_cast<uint32_t>(value), fraction);
}

// 10u³ - 15u⁴ + 6u⁵, whose velocity and acceleration are zero at both ends. Fractions of 32 bits.
// Written about the middle, in w = 2u - 1, no term is large enough to lose digits.
constexpr uint32_t quintic(uint32_t u) {
  const auto w = static_cast<int32_t>(u ^ 0x8000'0000U);
  const auto w2 = static_cast<uint32_t>(min<int64_t>((int64_t{w} * w) >> 30, UINT32_MAX));
  constexpr uint32_t kEighth = 1U << 28;  // with 31 bits of fraction
  const uint32_t gain = 15 * kEighth - scale(10 * kEighth - scale(3 * kEighth, w2), w2);
  return static_cast<uint32_t>(saturate((int64_t{w} * gain) >> 31)) ^ 0x8000'0000U;
}

// By 1 to 31 bits, which spares the soft core a call to the library.
constexpr uint64_t shift_down(uint64_t value, uint32_t bits) {
  const auto high = static_cast<uint32_t>(value >> 32);
  return uint64_t{high >> bits} << 32 | high << (32 - bits) | static_cast<uint32_t>(value) >> bits;
}

constexpr int64_t nearest_count(Position position) {
  return (position + protocol::kCount / 2) >> protocol::kFractionBits;
}

// The C library copies a byte at a time, which takes five times as long.
template <class Words>
void copy_words(Words& to, const Words& from) {
  auto* out = reinterpret_cast<volatile uint32_t*>(&to);
  const auto* in = reinterpret_cast<const uint32_t*>(&from);
#pragma GCC unroll 2
  for (uint32_t i = 0; i < sizeof(Words) / 4; ++i) out[i] = in[i];
}

constexpr bool has_bit(uint32_t mask, uint32_t bit) { return ((mask >> bit) & 1) != 0; }
constexpr void set_bit(uint32_t& mask, uint32_t bit, bool level) {
  mask = (mask & ~(1U << bit)) | (level ? 1U << bit : 0);
}

// numerator · 2^24 / denominator, for a denominator under 2^24 and a result that fits.
inline uint32_t divide_q24(uint32_t numerator, uint32_t denominator) {
  uint32_t quotient = 0;
  for (int digit = 0; digit < 4; ++digit) {
    uint32_t part = numerator / denominator;
    asm("" : "+r"(part));  // or the compiler would divide again for the remainder
    quotient = (quotient << 8) + part;
    numerator = (numerator - part * denominator) << 8;
  }
  return quotient;
}

// The square root with 12 more bits of fraction than its argument's half, rounded down.
constexpr uint32_t square_root_q12(uint32_t value) {
  if (value == 0) return 0;
  uint32_t normal = value;  // from 1/4 to 1, as a fraction of 32 bits
  uint32_t shift = 2;
  for (uint32_t bits = 16; bits > 1; bits /= 2) {
    if (normal >> (32 - bits) != 0) continue;
    normal <<= bits;
    shift += bits / 2;
  }
  // Newton's method finds the reciprocal of the root with no division. It has 30 bits of fraction.
  uint32_t inverse = 0x8852'0000 - scale(normal, 0x4dc2'0000U);
  for (int step = 0; step < 4; ++step) {
    inverse = scale(inverse, (3U << 30) - (scale(scale(normal, inverse), inverse) << 2)) << 1;
  }
  uint32_t root = (scale(normal, inverse) >> shift) + 2;
  while (uint64_t{root} * root > uint64_t{value} << 24) --root;
  return root;
}

}  // namespace quadrant::firmware
