// A source of rows that are already in memory.
#pragma once

#include <vector>

#include "quadrant/motion/row.hpp"

namespace quadrant {

class RowList final : public RowSource {
 public:
  // Keeps the reference.
  explicit RowList(const std::vector<Row>& rows) : rows_(rows) {}

  bool next(Row& row) override {
    if (next_ == rows_.size()) return false;
    row = rows_[next_++];
    return true;
  }

 private:
  const std::vector<Row>& rows_;
  std::size_t next_ = 0;
};

}  // namespace quadrant
