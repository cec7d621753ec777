// Tells which line of the file is running, from where the machine is within a wire row.
#pragma once

#include <cstdint>
#include <vector>

#include "quadrant/motion/row.hpp"

namespace quadrant {

// The controller reports its row and its position, but no time within the row. A wire row for each
// of many short lines would flood the link and leave the queue too short to brake in.
class RowLines {
 public:
  RowLines() = default;

  // For the part of `row` from `begin` to `end` seconds, on the axes that it moves.
  RowLines(const Row& before, const Row& row, AxisMask axes, double begin, double end);

  std::int64_t first() const { return path_.empty() ? last_ : path_.front().line; }
  std::int64_t last() const { return last_; }
  std::size_t vertices() const { return path_.size(); }

  // `position` is on the path.
  std::int64_t at(const Axes& position) const;

 private:
  struct Vertex {
    Axes position;
    std::int64_t line;  // from here to the next
  };

  std::int64_t last_ = 0;
  AxisMask axes_ = 0;
  std::vector<Vertex> path_;  // empty if there is one line; no axis reverses between two vertices
};

}  // namespace quadrant
