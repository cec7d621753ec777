// What plan_path() returns: moves that are planned once their first row is asked for.
#pragma once

#include <memory>
#include <utility>

#include "quadrant/machine/machine.hpp"
#include "quadrant/path/move.hpp"

namespace quadrant::path {

// Until then a restart may read the moves itself, and have the plan begin part way through them.
class PlannedPath final : public RowSource {
 public:
  PlannedPath(std::unique_ptr<MoveSource> all, Machine settings, const Axes& from)
      : moves(std::move(all)), machine(std::move(settings)), start(from) {}

  bool next(Row& row) override;
  void hurry_when(const std::function<bool()>& late) override;

  std::unique_ptr<MoveSource> moves;  // with the knife's own; null once planning has begun
  Machine machine;
  Axes start;
  std::uint8_t outputs = 0;  // of the first row
  bool alone = false;  // it starts no thread, so that the caller's CPU time is all that it takes

 private:
  std::unique_ptr<RowSource> planner_;
  std::function<bool()> late_;
};

}  // namespace quadrant::path
