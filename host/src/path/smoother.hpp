// Smooths the programmed path into a cubic B-spline that stays within the tolerance of it.
#pragma once

#include <span>
#include <vector>

#include "host/src/path/mesh.hpp"
#include "host/src/path/segment.hpp"
#include "host/src/path/space.hpp"

namespace quadrant::path {

// The spline uses this share of the tolerance. The rest is for turning it into rows.
inline constexpr double kSmoothingShare = 0.92;

// One cubic of the smoothed path, as a function of the distance from its start.
struct Piece {
  Curve curve;
  double length = 0;
  double station = 0;
  Pace pace;
  double entry_rate = kUnlimited;
  double tolerance = 0;
  bool marked = false;  // a row must end where it starts
};

// At each station the spline is near the programmed path's point of the same station, so the
// tolerance holds both ways. Curvature is continuous, and the spline stays inside the travel.
class Smoother {
 public:
  explicit Smoother(const Space& space) : space_(space), mesh_(space) {}

  // Appends pieces for `segments`, and returns how many segments it is done with. With `stop`
  // those are all of them; otherwise the next call starts with the others.
  std::size_t smooth(std::span<const Segment> segments, bool stop, std::vector<Piece>& pieces);

 private:
  double knot(std::ptrdiff_t index) const;
  std::size_t segment_at(double station);
  double knot_ahead(std::ptrdiff_t index) const;
  Vec path_at(double station);
  Vec control_point(std::ptrdiff_t index);
  Curve span_curve(std::size_t index) const;
  bool close_enough(const Curve& curve, double from, double to);
  void fit();
  void emit(std::size_t span, std::vector<Piece>& pieces);
  Piece piece_of(const Curve& curve, double from, double to);

  Space space_;
  Mesh mesh_;
  std::span<const Segment> segments_;
  std::vector<double> starts_;  // of the segments, measured from where this call begins
  std::vector<double> knots_;
  std::vector<double> coming_;  // the knots after those, last first
  std::vector<Vec> controls_;
  std::vector<Curve> curves_;
  std::size_t segment_ = 0;
  std::size_t mark_ = 0;  // the first segment whose start has not been handed on
  Vec low_, high_;        // in the carriage's coordinates

  // Where the call before left off, if not at a stop.
  bool resumes_ = false;
  Curve seam_;
  double seam_offset_ = 0;
  std::vector<double> seam_knots_;
};

}  // namespace quadrant::path
