// The geometry of gears and screw: where the nut is, and how much room the slide has about it.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "sim/plant/curve.hpp"
#include "sim/plant/plant_config.hpp"

namespace quadrant::sim {

// `motor` is where a perfect screw would put the slide, in machine units.
class Screw {
 public:
  explicit Screw(ScrewConfig config) : config_(std::move(config)) {}

  // Returns false for a screw that does not warm up.
  bool warm_to(double time) {
    const HeatConfig& heat = config_.heat;
    if (heat.growth == 0 && heat.backlash == 0) return false;
    warmth_ = -std::expm1(-time / heat.time);
    return true;
  }

  double nut(double motor) const {
    double nut = motor * (1 + config_.pitch_error + warmth_ * config_.heat.growth);
    const double angle = kTurn * motor / config_.cyclic_period;
    if (config_.cyclic_error != 0)
      nut += config_.cyclic_error * std::sin(angle + config_.cyclic_phase);
    if (config_.second_harmonic != 0) {
      nut += config_.second_harmonic * std::sin(2 * angle + config_.second_phase);
    }
    return nut;
  }

  double half_gap(double motor) const {
    double gap =
        config_.backlash + config_.backlash_slope * motor + warmth_ * config_.heat.backlash;
    if (!config_.backlash_table.empty()) gap += curve_at(config_.backlash_table, motor);
    return std::max(gap / 2, 0.0);
  }

  // A slide without momentum stays where it is until a flank reaches it.
  double carry(double slide, double motor) const {
    const double centre = nut(motor);
    const double room = half_gap(motor);
    return std::clamp(slide, centre - room, centre + room);
  }

 private:
  ScrewConfig config_;
  double warmth_ = 0;  // 0 to 1
};

}  // namespace quadrant::sim
