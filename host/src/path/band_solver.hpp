// Solves symmetric, positive definite equations whose matrix is a narrow band.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace quadrant::path {

// Each unknown is coupled with the `W` before it and the `W` after. It factors as L·D·Lᵀ.
template <class Number, int W>
class BandSolver {
 public:
  // From the diagonal rightwards. Once factored: 1 over the pivot, then the multipliers.
  using Row = std::array<Number, W + 1>;

  // The rows, and any right-hand side, have W more entries than there are unknowns.
  std::vector<Row> rows;

  void factor(std::size_t count) {
    for (std::size_t k = 0; k < count; ++k) {
      const Row row = rows[k];
      // Where rounding has left no pivot, the unknown is held at zero.
      const Number inverse = row[0] > 0 ? 1 / row[0] : 0;
      rows[k][0] = inverse;
      for (int i = 1; i <= W; ++i) {
        const Number multiplier = rows[k][i] = row[i] * inverse;
        for (int j = i; j <= W; ++j) rows[k + i][j - i] -= multiplier * row[j];
      }
    }
  }

  // Turns the right-hand side into the answer. The entries from `count` on become zero.
  template <class Value>
  void solve(Value* x, std::size_t count) const {
    std::array<Value, W> near{};
    for (std::size_t k = 0; k < count; ++k) {
      const Value value = x[k] - near[0];
      for (int i = 1; i < W; ++i) near[i - 1] = near[i] + rows[k][i] * value;
      near[W - 1] = rows[k][W] * value;
      x[k] = rows[k][0] * value;
    }
    near = {};
    for (int i = 0; i < W; ++i) x[count + i] = Value{};
    for (std::size_t k = count; k-- > 0;) {
      Value value = x[k];
      for (int i = W; i > 0; --i) value -= rows[k][i] * near[i - 1];
      for (int i = W - 1; i > 0; --i) near[i] = near[i - 1];
      x[k] = near[0] = value;
    }
  }
};

}  // namespace quadrant::path
