// The first stage under a jerk limit: shapes the path and its timing together, in time.
#pragma once

#include <vector>

#include "host/src/path/fairing.hpp"
#include "host/src/path/knot.hpp"
#include "host/src/path/layout.hpp"
#include "host/src/path/timing.hpp"

namespace quadrant::path {

// Whether a draft can hold what the segment asks for: it has no limits along the path but speeds.
bool can_draft(const Segment& segment);

// Each draft comes to rest at the end of the track and is checked whole, but only the part that
// more of the path could not improve is written. So there is always a sound way to stop.
class Drafter {
 public:
  explicit Drafter(const Space& space)
      : space_(space), layout_(space), fairing_(space), timing_(space) {}

  // Drafts what the track has gained. Returns false, and keeps the draft before, if it cannot keep
  // the limits and the tolerance.
  bool extend(const Track& track);

  // Appends to `knots`, whose last is where the writing has got to. In a `hurry` it writes half of
  // the draft, though that may cost speed.
  void write_settled(const Track& track, bool hurry, std::vector<Knot>& knots);
  void write_to_rest(const Track& track, std::vector<Knot>& knots);

  bool under_way() const { return !draft_.empty(); }

  // While it is: the track must keep what lies after this station.
  double first_station() const { return draft_.front().station; }

 private:
  SpanRange running() const { return {kSpansBefore, draft_.size() - kSpansAfter}; }
  bool try_grain(const Track& track, const Grain& grain);
  bool keep_tolerance(const Track& track);
  void find_strays(const Track& track);
  void split(const Track& track, std::size_t span);
  void write(const Track& track, std::size_t end, std::vector<Knot>& knots) const;

  Space space_;
  Layout layout_;
  Fairing fairing_;
  Timing timing_;
  Draft draft_;
  std::size_t resume_ = 0;  // the knot from which the next draft is laid out
  double braking_ = 0;      // the station from which this one slows for its end
  std::vector<std::size_t> strays_;
  std::size_t hint_ = 0;  // a segment near the last split
};

}  // namespace quadrant::path
