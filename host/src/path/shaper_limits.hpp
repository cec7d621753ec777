// Finds where a path must slow, stop or wait, so that its shaped form keeps the tolerance.
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "host/src/path/shaper_spread.hpp"
#include "host/src/path/space.hpp"

namespace quadrant::path {

// A limit between two stations.
struct Restriction {
  double from = 0;
  double to = 0;
  double rate = kUnlimited;
  double acceleration = kUnlimited;
  double margin = 0;  // how far it reaches beyond what causes it
};

// An arc, or the chord of one or more moves that are all but straight. Vectors are the carriage's.
struct PacedSpan {
  Vec first, last;  // its directions
  double length = 0;
  double curvature = 0;
  double bow = 0;              // how far shaping moves it inwards, for each unit of speed squared
  double skew = 0;             // as in ShaperSpread
  double stray = 0;            // of its moves, from the chord
  Getaway most;                // that the feed and the axes allow on it
  std::optional<double> rest;  // for how long the program stops before it

  // ShaperLimits fills in the rest.
  double station = 0;
  Vec turn;                    // from the span before
  double slant = 0;            // how far accelerating may move the path, near its ends or on an arc
  std::optional<double> wait;  // the path must stop before it, and rest this much longer
  Restriction whole;           // only its limits count
  std::vector<Restriction> parts;
};

// How a tolerance is shared out. The planner may leave the program by its share, and the shaped
// path may leave the planner's by the other.
struct ToleranceShares {
  double planner = 0;
  double shaper = 0;
  bool slows = true;  // or else the axes cannot accelerate hard enough to use the shaper's up
};

ToleranceShares share_tolerance(double tolerance, const Machine& machine, const Space& space,
                                const ShaperSpread& spread);

// Every bound here holds at any lower speed too, so under a lower feed override and in a hold.
class ShaperLimits {
 public:
  // Keeps the reference. Nothing moves faster than `top_rate`.
  ShaperLimits(const ShaperSpread& spread, double top_rate)
      : spread_(spread), top_rate_(top_rate) {}

  // Begins a path, which must be long enough after the last for the shapers to have settled.
  void begin(const ToleranceShares& shares);
  void add(PacedSpan span);
  void end();

  // The oldest span, or null if later ones may yet restrict it.
  const PacedSpan* settled() const;
  void pop();

 private:
  double reach() const { return top_rate_ * spread_.duration() + shares_.planner; }
  double margin_at(double rate) const;
  void limit_next();
  void limit_arc(std::size_t index);
  double limit_corner(std::size_t index);
  void limit_acceleration_near(std::size_t index, double rate);
  void restrict(std::size_t near, const Restriction& restriction);

  // These are about the corner at the start of a span.
  double miss_at(std::size_t index, double rate) const;
  double rate_for(std::size_t index, double top) const;
  double dwell_for(std::size_t index) const;
  Getaway getaway(std::size_t index, ShaperSpread::Side side) const;
  template <class Visit>
  void walk(std::size_t index, ShaperSpread::Side side, const double& distance, Visit visit) const;

  const ShaperSpread& spread_;
  double top_rate_;
  ToleranceShares shares_;
  std::deque<PacedSpan> spans_;
  std::size_t limited_ = 0;  // how many of them have set their restrictions
  double end_station_ = 0;
  std::optional<Vec> direction_;
  bool ended_ = false;
};

}  // namespace quadrant::path
