// Runs a job several times, and takes its errors out in advance. See docs/learning.md.
#pragma once

#include <functional>
#include <vector>

#include "quadrant/report/report.hpp"
#include "quadrant/run/run_job.hpp"

namespace quadrant {

// One run. Its errors are the slides' distances from where the job itself would have them.
struct LearningPass {
  Axes peak{};
  Axes rms{};
  double worst = 0;    // of the linear axes together, or of the rotary ones if there are no others
  double typical = 0;  // the root mean square of that

  // For plots: the least and the greatest error in each of a few thousand spans of time.
  std::vector<double> times;
  std::array<std::vector<double>, kAxes> errors;
};

struct Learning {
  Job job;                           // the rows of the best pass
  AxisMask axes = 0;                 // that were corrected
  std::vector<LearningPass> passes;  // the first is of the job as it was
  std::size_t best = 0;
};

struct LearnOptions {
  int passes = 5;  // at most

  // For every pass. Its log is not written.
  RunOptions run;

  // After each pass, with what has been learnt so far.
  std::function<void(const Learning&)> on_pass;
};

// The job with the same timing, in rows short enough to carry a correction. Moves nothing.
// Throws InputError if it cannot be learnt: it is endless or too long, or fails its check.
Job learnable_job(const Job& job, const Machine& machine);

// `job` is one that learnable_job() gave. Throws InputError before anything moves if nothing reads
// the slides, MachineError on a fault, or Interrupted if a pass is stopped.
Learning learn(Controller& controller, const Job& job, const LearnOptions& options = {});

// The figures of every pass, with a plot for each axis.
std::vector<ReportSection> report_sections(const Learning& learning, const Machine& machine);

}  // namespace quadrant
