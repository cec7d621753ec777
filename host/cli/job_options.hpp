// FILE and the options that say how to read it, for every command that takes a job.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "host/cli/options.hpp"
#include "host/cli/result.hpp"
#include "quadrant/job/load.hpp"
#include "quadrant/motion/check.hpp"

namespace quadrant::cli {

struct JobOptions {
  std::string file;
  std::string format;
  std::string period;
  std::optional<std::int64_t> laps;
  bool retime = false;
  std::string time;
  std::string spline;

  void declare(Options& options, bool required = true);
  LoadOptions load_options(const Axes& start) const;

  // Also shows the job's notes, and gives them and its format to `result`.
  LoadedJob load(const Machine& machine, Result& result, const Axes& start = {}) const;

  // The same for a command that goes straight through the job with `read`, which is then the only
  // reading of the file.
  LoadedJob load_and_read(const Machine& machine, Result& result,
                          const std::function<void(const Job&)>& read) const;
};

// Gives the job's `rows` and `duration_s`, and each axis's range and peaks.
void describe_job(const LoadedJob& job, const JobSummary& summary, const Machine& machine,
                  Result& result);

}  // namespace quadrant::cli
