// Adds as much of a correction to a job's rows as the axis's limits leave room for.
#pragma once

#include <functional>
#include <vector>

#include "quadrant/motion/budget.hpp"

namespace quadrant {

// Makes `trims` give way near the ends of the travel, early enough for them to be followed.
void keep_within_travel(std::vector<double>& trims, const std::vector<Row>& rows,
                        const std::vector<double>& times, int index, const Axis& axis);

// `wanted` has a value for each row, and `direction_in` is 1 or -1 for a row in which the axis may
// not be turned round. The axis's velocity stays as it is at `rests`, which include the first row.
// Where the job is at a limit the correction falls behind, and it catches up afterwards.
void add_within_limits(std::vector<Row>& rows, int axis, const std::vector<double>& wanted,
                       const Limits& limits, const std::vector<bool>& rests,
                       const std::function<int(std::size_t row)>& direction_in);

}  // namespace quadrant
