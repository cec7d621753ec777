// Plans each stretch quickly, in order.
#pragma once

#include <vector>

#include "host/src/path/drafter.hpp"
#include "host/src/path/knot_fitter.hpp"
#include "host/src/path/smoother.hpp"
#include "host/src/path/stretch.hpp"
#include "host/src/path/time_law.hpp"

namespace quadrant::path {

// Its plan is sound as it is. Under a jerk limit the drafter makes it, since the best way round a
// corner then depends on the speed. Otherwise the path is smoothed first and timed afterwards. That
// way is also exact along a line, keeps a program's own accelerations, and never fails, so it takes
// whatever the drafter does not.
class FirstStage {
 public:
  FirstStage(const Space& space, const Axes& start);

  // Gives the stretch the knots that the path so far settles, which may begin in earlier segments.
  void plan(Stretch& stretch);

 private:
  void smooth_and_time(Stretch& stretch);
  void draft(Stretch& stretch);
  void keep_unsettled(const Stretch& stretch);

  Drafter drafter_;
  Smoother smoother_;
  TimeLaw time_law_;
  KnotFitter fitter_;

  bool drafting_ = false;     // since the last stop
  Track unsettled_;           // the segments that the next stretch needs again
  std::size_t smoothed_ = 0;  // how many of those the smoother is done with
  Knot last_;
  std::vector<Piece> pieces_;
};

}  // namespace quadrant::path
