// Makes a draft's spans as short as the limits allow, with its control points where they are.
#pragma once

#include <vector>

#include "host/src/path/band_solver.hpp"
#include "host/src/path/draft.hpp"
#include "host/src/path/segment.hpp"

namespace quadrant::path {

// A primal-dual interior-point method on the durations. A B-spline's velocity and acceleration lie
// within their control points, and its jerk is constant in a span, so those are what is bounded.
// Every step is taken whole, so a hard place delays no other, and only such places get more steps.
class Timing {
 public:
  explicit Timing(const Space& space);

  // Changes the durations of `range`. Returns whether every limit is kept.
  bool time(const Track& track, SpanRange range, Draft& draft);

  // The same after some of those points have moved. It changes as little as it can.
  bool mend(const Track& track, SpanRange moved, Draft& draft);

  // Call this when a span of the range has been cut in two.
  void split(std::size_t span);

 private:
  // The barrier's first and second derivatives by four values.
  struct Slope {
    Lanes gradient, hessian;
  };

  // Asks that four values each lie within ±1. They may be more until the method converges.
  class Bounds {
   public:
    // With an `opening` slack, it forgets the steps before. It then supposes that a limit
    // which is nearly reached costs at least `worth`.
    Slope linearise(Lanes value, float barrier, float opening, float worth = 0);

   private:
    Lanes slack_, multiplier_;
    Lanes hessian_, intercept_;  // the next multiplier is a straight line in the next value
  };

  struct State {
    Lanes step;  // three times the way to the next control point
    float duration = 0;
    float least_sum = 0;  // of this duration and its neighbours, for the velocity
    float least = 0;      // of this one alone
    float most = 0;       // beyond which the method has lost its way
    float weight = 0;     // of its barrier, in seconds
    float per_first = 0;  // 1 over the duration that it began with
    float stiffness = 0;  // against being stretched unlike the span before
    float opening = 0;    // the slack that its bounds are to start with, if they are
    Bounds jerk, acceleration, shortness;
  };

  struct Velocity;
  struct Acceleration;

  void set_up(const Track& track, const Draft& draft, SpanRange range, float opening);
  void assemble(SpanRange range, float barrier);
  void take_step(SpanRange range, float barrier);
  bool is_beyond(const State* state) const;
  bool settle(SpanRange range, Draft& draft);
  void store(SpanRange range, Draft& draft) const;

  Space space_;
  Lanes per_acceleration_, per_jerk_;
  Vec per_velocity_;
  SpanRange free_;
  std::vector<State> states_;  // one for each span
  BandSolver<double, 4> solver_;
  std::vector<double> changes_;
  std::size_t segment_ = 0;
};

}  // namespace quadrant::path
