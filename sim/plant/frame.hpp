// A frame that bends as its carriage accelerates, and rings in one mode.
#pragma once

#include <cmath>
#include <complex>

#include "sim/plant/plant_config.hpp"

namespace quadrant::sim {

// The deflection d obeys d'' + 2ζω·d' + ω²·d = -(the carriage's acceleration), and does not act
// back on the motor. A step is exact for a carriage that keeps one speed through it.
class Frame {
 public:
  Frame(const FrameConfig& config, double carriage)
      : pole_(kTurn * config.frequency *
              std::complex(-config.damping, std::sqrt(1 - config.damping * config.damping))),
        carriage_(carriage) {}

  // Returns the deflection.
  double advance(double seconds, double carriage) {
    if (seconds != step_) {
      step_ = seconds;
      turn_ = std::exp(pole_ * seconds);
    }
    const double velocity = (carriage - carriage_) / seconds;
    state_ = (state_ - (velocity - velocity_)) * turn_;
    if (std::norm(state_) < kRest * kRest) state_ = 0;
    carriage_ = carriage;
    velocity_ = velocity;
    return state_.imag() / pole_.imag();
  }

 private:
  // Ends a decay before it reaches subnormal numbers, which are very slow.
  static constexpr double kRest = 1e-30;

  std::complex<double> pole_;
  std::complex<double> state_;  // d' - conj(pole)·d, which a free frame only turns and shrinks
  std::complex<double> turn_;   // in one step
  double step_ = 0;
  double carriage_;
  double velocity_ = 0;
};

}  // namespace quadrant::sim
