// Lays a draft's spans out along the programmed path, by a guess at the speed.
#pragma once

#include <vector>

#include "host/src/path/draft.hpp"
#include "host/src/path/speed_guess.hpp"

namespace quadrant::path {

// How finely the spans are laid out.
struct Grain {
  double blend_depth;    // in tolerances
  double span_in_blend;  // of its width
  double span_at_ramp;   // in units, where the full acceleration begins or ends
  double far_growth;     // of a span with the time, far from where a short one is needed
};

// Spans are short in time where the path turns or the speed changes, and long elsewhere. The guess
// need not keep any limit: it only decides where the spline has freedom.
class Layout {
 public:
  explicit Layout(const Space& space) : guess_(space) {}

  // Replaces the draft's spans from `knot` on with ones that come to rest at the end of the track.
  // An empty draft starts from rest at its beginning. Returns the station at which braking begins.
  double lay_out(const Track& track, std::size_t knot, const Grain& grain, Draft& draft);

 private:
  // A time of constant acceleration.
  struct Ramp {
    double time = 0;  // at its start, as are the next three
    double station = 0;
    double speed = 0;
    double span = 0;  // the duration that a span should have
    double acceleration = 0;
    double longest = 0;  // span within it
    double unit = 0;
    bool corner = false;
  };

  void find_ramps(const std::vector<Place>& places);
  double grown(const Ramp& from, double time) const;
  double span_at(double time);
  void place_knots();

  SpeedGuess guess_;
  Grain grain_{};
  std::vector<Ramp> ramps_;
  std::size_t ramp_ = 0;
  std::vector<double> times_;  // of the knots
};

}  // namespace quadrant::path
