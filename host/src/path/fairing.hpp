// Moves a draft's control points so that its jerk is least, within the tolerance of the path.
#pragma once

#include <vector>

#include "host/src/path/band_solver.hpp"
#include "host/src/path/draft.hpp"
#include "host/src/path/segment.hpp"

namespace quadrant::path {

// A few steps of the alternating direction method of multipliers (ADMM): a least-squares fit to
// some samples takes turns with moving each sample back inside the tolerance. It uses both sides of
// the path, so facets become the curve that they stand for. The answer is close, but not certain.
class Fairing {
 public:
  explicit Fairing(const Space& space) : space_(space) {}

  // Moves the points of `range`. They stay in the travel, an axis that the path leaves still stays
  // still, and one with backlash turns round only where the path does.
  void fair(const Track& track, SpanRange range, int steps, Draft& draft);

 private:
  // The motion at up to four moments of a span. Each must be within `radius` of a short piece of
  // line. The scalars have a lane for each sample, and the vectors have one for each axis.
  struct Samples {
    Lanes weights[4];  // of the span's control points; zero for a sample that is not there
    Lanes miss[4];     // from the line's origin, before the points move
    Lanes along[4];
    Lanes memory[4];    // of the steps before
    Lanes back, forth;  // how far the line reaches
    Lanes radius;
    std::uint32_t first;  // the unknown of the first weight
    std::uint32_t count;
  };

  void add_span(const Track& track, const DraftSpan* span, std::size_t first);
  void add_sample(std::size_t first, Lanes weights, Lanes miss, const Vec& along, double back,
                  double forth, double radius);
  void add_rows(const Samples& samples);
  void push(Samples& samples, bool first_step);
  static void hold_back(DraftSpan* span, double tolerance);
  void restrain(DraftSpan* span) const;

  Space space_;
  BandSolver<float, 3> solver_;
  std::vector<Samples> samples_;
  std::vector<Lanes> pull_;  // of the jerk, on each point
  std::vector<Lanes> moves_, next_;
  std::size_t segment_ = 0;
};

}  // namespace quadrant::path
