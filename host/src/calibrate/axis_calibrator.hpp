// The tests of one axis, and the compensation that they call for.
#pragma once

#include "host/src/calibrate/track_trims.hpp"
#include "quadrant/input/quantity.hpp"

namespace quadrant {

class AxisCalibrator {
 public:
  // `machine` is as the controller has it for measure().
  AxisCalibrator(Survey& survey, const Machine& machine, const AxisPlan& plan,
                 const CalibrateOptions& options);

  // The positioning test, and whatever more it takes to see between its targets.
  PositioningRun measure(int cyclic_motors);

  // With the compensation from that loaded, this measures the gap as a slow reversal meets it.
  bool can_creep() const;
  void creep();

  // Gives the axis all that has been found so far, and leaves its cross tables.
  void correct(Axis& axis) const;

  // The positioning test again, between the first targets.
  void check();

  const AxisCalibration& result() const { return result_; }

 private:
  void refuse_nonsense(const std::vector<Reading>& readings) const;
  void refuse_jump(const std::vector<Reading>& readings) const;
  std::vector<TrackPoint> stop_often(const PositioningRun& first);
  [[noreturn]] void fail(const std::string& what) const;

  Survey& survey_;
  const CalibrateOptions& options_;
  AxisPlan plan_;
  Axis axis_;
  Measure measure_;
  double top_speed_;
  std::vector<double> targets_;
  Trims stopped_;
  ScrewFit fit_;
  bool fitted_ = false;  // to more than the stops
  bool has_gap_ = false;
  AxisCalibration result_;
};

}  // namespace quadrant
