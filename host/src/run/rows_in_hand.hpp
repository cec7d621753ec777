// A job's rows on their way to the stream. They are checked, and the first are made before anything
// moves, so that no tool waits in the work for them.
#pragma once

#include <atomic>
#include <deque>
#include <memory>

#include "host/src/motion/checked_rows.hpp"
#include "quadrant/run/run_job.hpp"

namespace quadrant {

class RowsInHand final : public RowSource {
 public:
  // Opens the job, and keeps the references.
  RowsInHand(const Job& job, const Preflight& known, Controller& controller, double read_ahead);

  // Reads a few more. Returns false when there are enough, or no more.
  bool gather();

  // What the rows in hand tell, and for the rest what was known. These are for before the stream.
  JobSummary opening() const;
  std::optional<std::array<Limits, kAxes>> peaks() const;

  // Any thread may ask.
  PlanSize size() const;

  bool next(Row& row) override;
  void hurry_when(const std::function<bool()>& late) override { running_out_ = late; }

 private:
  bool read(Row& row);

  const Preflight& known_;
  const bool endless_;
  std::unique_ptr<CheckedRows> rows_;
  bool repeats_ = true;  // the rows are sure to be those that check_job() saw
  double wanted_;        // seconds of path
  std::function<bool()> running_out_;
  std::deque<Row> in_hand_;

  Axes position_{};
  double length_ = 0;  // of the rows so far
  std::atomic<std::int64_t> count_ = 0;
  std::atomic<double> expected_ = 0;  // duration
  std::atomic<bool> ended_ = false;
};

}  // namespace quadrant
