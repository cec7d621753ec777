// Finds an axis's errors in a track of readings: a short table, and harmonics of the screw's turn.
#pragma once

#include <vector>

#include "quadrant/machine/machine.hpp"

namespace quadrant {

// Where the motor had to be for the slide to be somewhere, whatever compensation took it there.
struct TrackPoint {
  double motor = 0;
  double slide = 0;
  int direction = 1;
};

struct ScrewSearch {
  std::vector<double> knots;   // of the table, which may get more between them
  double shortest_period = 0;  //
  double least = 0;            // the smallest error that is worth correcting
};

// motor = slide + the table at the slide + the harmonics at the motor
struct ScrewFit {
  std::vector<ScrewPoint> table;
  std::vector<Harmonic> harmonics;  // the longest first
  double scatter = 0;               // of the points about that
  double noise = 0;                 // the standard error of the table's values

  double residual(const TrackPoint& point) const;
};

// The longest period that the search tells from the table.
double longest_period(const std::vector<double>& knots);

// The points may be as uneven as they like, and need not be as close as the periods.
ScrewFit fit_screw(std::vector<TrackPoint> track, const ScrewSearch& search);

// The table alone, at these knots.
ScrewFit fit_table(const std::vector<TrackPoint>& track, const std::vector<double>& knots,
                   const std::vector<Harmonic>& known);

// At most `most` points each way, each the mean of neighbours.
std::vector<TrackPoint> thinned(const std::vector<TrackPoint>& track, int most);

}  // namespace quadrant
