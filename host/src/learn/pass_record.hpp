// Gathers the errors of one run of a job.
#pragma once

#include <optional>
#include <vector>

#include "host/src/learn/axis_lesson.hpp"
#include "quadrant/learn/learn.hpp"

namespace quadrant {

class PassRecord {
 public:
  // `wanted` is the job, and `running` the same rows with a correction. All must outlive this.
  PassRecord(const Machine& machine, AxisMask axes, const std::vector<double>& times,
             const std::vector<Row>& wanted, const std::vector<Row>& running);

  void add(const JobSample& sample);

  // In the motors' terms, which differ from the axes' on a CoreXY machine.
  const std::vector<RowError>& errors(int motor) const { return errors_[motor]; }
  double noise(int motor) const;

  LearningPass figures() const;

 private:
  void follow(const JobSample& sample);

  const Machine& machine_;
  AxisMask axes_;
  AxisMask judged_;
  const std::vector<double>& times_;
  const std::vector<Row>& wanted_;
  const std::vector<Row>& running_;

  std::optional<JobSample> last_;
  double path_time_ = 0;
  std::size_t row_ = 1;  // that is running

  std::array<std::vector<RowError>, kAxes> errors_;
  std::array<Axes, 2> latest_{};  // of the motors' errors
  Axes roughness_{};
  double count_ = 0;
  LearningPass figures_;
};

}  // namespace quadrant
