// Four floats that the processor works on at once, for sums that need speed more than digits.
#pragma once

#include "host/src/path/vec.hpp"

namespace quadrant::path {

using Lanes [[gnu::vector_size(16)]] = float;

inline Lanes lanes_of(const Vec& v) {
  return Lanes{static_cast<float>(v[0]), static_cast<float>(v[1]), static_cast<float>(v[2]),
               static_cast<float>(v[3])};
}
inline Vec vec_of(Lanes a) { return {{a[0], a[1], a[2], a[3]}}; }

inline Lanes upper(Lanes a, Lanes b) { return a > b ? a : b; }
inline Lanes magnitude(Lanes a) { return upper(a, -a); }

inline Lanes lower(Lanes a, Lanes b) { return a < b ? a : b; }

// Lane i of the result is the sum of the lanes of `a[i]`.
inline Lanes sums_of(const Lanes (&a)[4]) {
  const Lanes first = __builtin_shufflevector(a[0], a[1], 0, 4, 1, 5) +
                      __builtin_shufflevector(a[0], a[1], 2, 6, 3, 7);
  const Lanes second = __builtin_shufflevector(a[2], a[3], 0, 4, 1, 5) +
                       __builtin_shufflevector(a[2], a[3], 2, 6, 3, 7);
  return __builtin_shufflevector(first, second, 0, 1, 4, 5) +
         __builtin_shufflevector(first, second, 2, 3, 6, 7);
}

inline Lanes root_of(Lanes a) {
  return Lanes{std::sqrt(a[0]), std::sqrt(a[1]), std::sqrt(a[2]), std::sqrt(a[3])};
}

inline float sum_of(Lanes a) {
  const Lanes pairs = a + __builtin_shufflevector(a, a, 2, 3, 0, 1);
  return pairs[0] + pairs[1];
}
inline float greatest(Lanes a) {
  const Lanes pairs = upper(a, __builtin_shufflevector(a, a, 2, 3, 0, 1));
  return pairs[0] > pairs[1] ? pairs[0] : pairs[1];
}

}  // namespace quadrant::path
