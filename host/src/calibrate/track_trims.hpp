// Turns a track of readings into an axis's trims, and a slow reversal into their gap.
#pragma once

#include "host/src/calibrate/correction.hpp"
#include "host/src/calibrate/survey.hpp"

namespace quadrant {

// The fit in the controller's coordinates. Where it finds a cyclic error on an axis that is homed,
// the trim at home stays as it is, and otherwise that at the knot nearest zero.
ScrewFit fit_axis(const Axis& axis, std::vector<TrackPoint>& track, const ScrewSearch& search);

// How much wider than the fit's the gap is in these points.
double gap_missed(const ScrewFit& fit, const std::vector<TrackPoint>& points);

void widen(std::vector<ScrewPoint>& table, double more);

// `stopped` is what the stops alone gave. In a dual loop that is the error of the slide encoder,
// which is the one to correct, and only the gap is the fit's.
Trims trims_from(const Axis& axis, const ScrewFit& fit, const Trims& stopped);

// `noise` is that of one reading.
Reversal judge_reversal(const ScrewFit& fit, const std::array<CreepRun, 2>& creeps, double position,
                        double noise);

Plot track_plot(const ScrewFit& fit, const std::vector<TrackPoint>& track, const std::string& unit);

// A reading at which the gauge's zero moved, or a run after that.
struct Jump {
  Reading reading;
  double size = 0;
};
std::optional<Jump> find_jump(const std::vector<Reading>& readings, double least);

}  // namespace quadrant
