// The checks of check_job(), made on each row as it is read.
#pragma once

#include <memory>

#include "quadrant/motion/check.hpp"

namespace quadrant {

inline constexpr double kMaxRowDuration = 1e6;

// How far from zero the controller can take an axis.
double controller_range(const Machine& machine, int axis);

// next() throws InputError instead of giving a row that fails.
class CheckedRows : public RowSource {
 public:
  // Of the rows so far.
  virtual const JobSummary& summary() const = 0;
};

// Keeps the references.
std::unique_ptr<CheckedRows> check_rows(std::unique_ptr<RowSource> rows, const Job& job,
                                        const Machine& machine);

}  // namespace quadrant
