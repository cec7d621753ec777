// A stage that reads moves, and hands on others in their place once it has seen far enough ahead.
#pragma once

#include <deque>
#include <utility>

#include "quadrant/path/move.hpp"

namespace quadrant::path {

class MoveFilter : public MoveSource {
 public:
  bool next(Move& move) final {
    while (ready_.empty() && !ended_) read();
    if (ready_.empty()) return false;
    move = std::move(ready_.front());
    ready_.pop_front();
    return true;
  }

 protected:
  // Takes one more move, adds whatever that settles to `ready_`, and sets `ended_` after the last.
  virtual void read() = 0;

  std::deque<Move> ready_;
  bool ended_ = false;
};

}  // namespace quadrant::path
