// What one axis did during a stream, sampled evenly from its start.
#pragma once

#include <vector>

namespace quadrant {

struct Trace {
  double period = 0;
  std::vector<double> motor;
  std::vector<double> error;
  std::vector<double> drive;  // all of it
  std::vector<double> bias;   // the part that the rows added
  std::vector<double> rack;   // a gantry's second motor less its first; the others are their mean
  std::vector<double> slide;  // as a slide encoder has it, from any zero
};

}  // namespace quadrant
