// One axis's moving parts, from the amplifier to the slide.
#pragma once

#include <cstdint>

#include "sim/plant/plant_config.hpp"
#include "sim/plant/screw.hpp"

namespace quadrant::sim {

// What reaches the amplifier, after the wiring.
struct MotorInput {
  bool enabled = false;
  bool jammed = false;
  double drive = 0;        // fraction of full scale
  std::int64_t steps = 0;  // since the last call
  double force = 0;        // N on the slide, from a gantry's beam
};

class Mechanism {
 public:
  explicit Mechanism(const AxisConfig& config)
      : screw_(config.screw),
        start_(config.start),
        slide_(screw_.nut(start_) - config.start_slack * screw_.half_gap(start_)) {}
  virtual ~Mechanism() = default;

  // Returns false if nothing moved.
  virtual bool advance(double seconds, const MotorInput& input) = 0;

  // `time` is since power-up.
  void warm_to(double time) { warmed_ = screw_.warm_to(time); }

  // Steps that were sent and that the motor did not make, in either direction.
  virtual std::int64_t lost_steps() const { return 0; }

  // In machine units: how far the motor has turned since power-up, and where that leaves it.
  double travel() const { return travel_; }
  double motor() const { return start_ + travel_; }
  double slide() const { return slide_; }

 protected:
  // For a rigid drive.
  bool turn_to(double travel) {
    if (travel == travel_ && !warmed_) return false;
    warmed_ = false;
    travel_ = travel;
    slide_ = screw_.carry(slide_, motor());
    return true;
  }

  Screw screw_;
  double start_;
  double travel_ = 0;
  double slide_;
  bool warmed_ = false;  // since a rigid drive last moved its slide
};

}  // namespace quadrant::sim
