// A job whose rows are all in memory.
#pragma once

#include <memory>
#include <vector>

#include "quadrant/motion/row.hpp"

namespace quadrant {

// With the name and the axes of `like`.
Job job_in_memory(const Job& like, std::shared_ptr<const std::vector<Row>> rows);

}  // namespace quadrant
