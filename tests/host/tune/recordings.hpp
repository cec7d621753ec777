// Made-up recordings of an accelerometer, in Klipper's format, of frames whose modes are known.
#pragma once

#include <fmt/core.h>

#include <cmath>
#include <functional>
#include <numbers>
#include <random>
#include <string>
#include <vector>

#include "quadrant/tune/ringing.hpp"

namespace quadrant {

// The carriage's acceleration in mm/s², for so long.
struct Excitation {
  double duration = 0;
  std::function<double(double time)> acceleration;
};

// As Klipper's TEST_RESONANCES: a square wave of 75 mm/s² for each hertz, from 5 to 133 Hz.
inline Excitation square_sweep(double hertz_a_second = 1) {
  const double length = 128 / hertz_a_second;
  return {length + 1, [=](double time) {
            time -= 0.25;
            if (time < 0 || time > length) return 0.0;
            const double turns = time * (5 + hertz_a_second * time / 2);
            return std::copysign(75 * (5 + hertz_a_second * time),
                                 std::cos(2 * std::numbers::pi * turns));
          }};
}

inline Excitation knocks(int count = 1) {
  return {2.0 * count + 0.3, [](double time) {
            return time > 0.3 && std::fmod(time - 0.3, 2) < 0.002 ? 40'000.0 : 0.0;
          }};
}

// It speeds up, cruises and stops.
inline Excitation one_move() {
  return {3, [](double time) {
            if (time > 0.2 && time < 0.237) return 4000.0;
            return time > 0.7 && time < 0.737 ? -4000.0 : 0.0;
          }};
}

struct Sensor {
  double rate = 3200;  // Hz; its clock is a little slow, and the time stamps waver
  double noise = 60;   // mm/s²
  int column = 0;      // that lies along the motion
  unsigned seed = 1;
};

// The modes' shares should add up to 1. With none the frame is rigid.
inline std::string recording_of(const std::vector<Mode>& modes, const Excitation& excitation,
                                const Sensor& sensor = {}) {
  constexpr int kSteps = 8;         // of the integration, for each sample
  constexpr double kCount = 38.25;  // an ADXL345's, in mm/s²
  std::mt19937 random(sensor.seed);
  const auto uniform = [&] { return random() * 0x1p-32 - 0.5; };
  const auto noisy = [&](double value) {
    value += 2 * sensor.noise * (uniform() + uniform() + uniform());
    return kCount * std::round(value / kCount);
  };
  std::vector<double> bend(modes.size());
  std::vector<double> speed(modes.size());
  std::string text = "#time,accel_x,accel_y,accel_z\n";
  for (double time = 0; time < excitation.duration;) {
    const double step = (1.004 + 0.1 * uniform()) / sensor.rate / kSteps;
    double felt = 0;
    for (int i = 0; i < kSteps; ++i) {
      time += step;
      const double carriage = excitation.acceleration(time);
      felt = carriage;
      for (std::size_t m = 0; m < modes.size(); ++m) {
        const double omega = 2 * std::numbers::pi * modes[m].frequency;
        const double drag = 2 * modes[m].damping * omega;
        bend[m] += speed[m] * step / 2;
        const double push =
            -(carriage + drag * speed[m] + omega * omega * bend[m]) / (1 + drag * step / 2);
        speed[m] += push * step;
        bend[m] += speed[m] * step / 2;
        felt += modes[m].share * push;
      }
    }
    std::array<double, 3> values{0.04 * felt + 150, 0.04 * felt - 300, 9806.65};
    values[sensor.column] += felt;
    text += fmt::format("{:.6f},{:.6f},{:.6f},{:.6f}\n", 5321.5 + time, noisy(values[0]),
                        noisy(values[1]), noisy(values[2]));
  }
  return text;
}

}  // namespace quadrant
