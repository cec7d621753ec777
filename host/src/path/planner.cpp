// Joins the planner's stages.
#include "quadrant/path/planner.hpp"

#include <exception>
#include <utility>

#include "host/src/path/fuzzy_feed.hpp"
#include "host/src/path/knife.hpp"
#include "host/src/path/plan_queue.hpp"
#include "host/src/path/planned_path.hpp"
#include "host/src/path/row_writer.hpp"
#include "host/src/path/shaper_feed.hpp"
#include "host/src/path/stretch_reader.hpp"

namespace quadrant {
namespace path {
namespace {

class Planner : public RowSource {
 public:
  explicit Planner(PlannedPath& path)
      : reader_(std::move(path.moves), path.machine, path.start),
        queue_(path.machine, path.start, path.alone),
        writer_(Space(path.machine), path.start, path.outputs) {}

  bool next(Row& row) override {
    while (!writer_.next(row)) {
      if (writer_.finished()) return false;
      read_ahead();
      if (queue_.empty()) std::rethrow_exception(thrown_);
      writer_.write(queue_.take(late_));
    }
    return true;
  }

  void hurry_when(const std::function<bool()>& late) override { late_ = late; }

 private:
  // A refusal comes after the rows before it, however far ahead it was found.
  void read_ahead() {
    try {
      while (!all_read_ && queue_.wants_more()) {
        Stretch stretch = reader_.next();
        all_read_ = stretch.rest && stretch.rest->kind == Step::Kind::kEnd;
        queue_.add(std::move(stretch));
      }
    } catch (...) {
      thrown_ = std::current_exception();
      all_read_ = true;
    }
  }

  StretchReader reader_;
  PlanQueue queue_;
  RowWriter writer_;
  std::function<bool()> late_;
  bool all_read_ = false;
  std::exception_ptr thrown_;
};

}  // namespace

bool PlannedPath::next(Row& row) {
  if (!planner_) {
    planner_ = std::make_unique<Planner>(*this);
    planner_->hurry_when(late_);
  }
  return planner_->next(row);
}

void PlannedPath::hurry_when(const std::function<bool()>& late) {
  late_ = late;
  if (planner_) planner_->hurry_when(late);
}

}  // namespace path

std::unique_ptr<RowSource> plan_path(std::unique_ptr<MoveSource> moves, const Machine& machine,
                                     const Axes& start) {
  if (machine.path.knife.axis >= 0) moves = path::steer_knife(std::move(moves), machine, start);
  if (path::is_fuzzy(machine.path.policy)) {
    moves = path::pace_by_fuzzy_rules(std::move(moves), machine, start);
  }
  moves = path::pace_for_shapers(std::move(moves), machine, start);
  return std::make_unique<path::PlannedPath>(std::move(moves), machine, start);
}

}  // namespace quadrant
