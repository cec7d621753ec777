// The frame's ringing against the closed form, and who sees it.
#include <gtest/gtest.h>

#include "tests/sim/plant/bench.hpp"

namespace quadrant::sim {
namespace {

constexpr double kFrequency = 25;
constexpr double kDamping = 0.05;
constexpr double kAcceleration = 2000;

// The deflection under an acceleration that starts at time 0.
double step_response(double time) {
  const double omega = kTurn * kFrequency;
  const double root = std::sqrt(1 - kDamping * kDamping);
  const double angle = omega * root * time;
  const double ringing = std::cos(angle) + kDamping / root * std::sin(angle);
  return -kAcceleration / (omega * omega) * (1 - std::exp(-kDamping * omega * time) * ringing);
}

std::vector<std::string> with_frame(std::vector<std::string> keys) {
  keys.insert(keys.end(), {"plant.x.frame.frequency=25Hz", "plant.x.frame.damping=0.05"});
  return keys;
}

TEST(Frame, AStepOfAccelerationRingsAsTheClosedFormSays) {
  Bench bench("router", with_frame({"axis.a.kind=unused", "axis.x.slide_encoder.input=a",
                                    "axis.x.slide_encoder.scale=10000"}));
  for (int tick = 1; tick <= 4000; ++tick) {
    const double time = tick * kTick;
    const double carriage = kAcceleration * time * time / 2;
    bench.step_to(std::llround(400 * carriage));
    const double expected = carriage + step_response(time);
    ASSERT_NEAR(bench.plant.read_slides()[0], expected, 3e-4) << time;
    ASSERT_NEAR(bench.plant.sensors().axes[3].count / 1e4, expected, 4e-4) << time;
    ASSERT_NEAR(bench.plant.motor(0), carriage, 0.00126) << time;
  }
}

TEST(Frame, ItRingsOnAfterTheLastStepAndThenRests) {
  Bench bench("router", with_frame({"axis.a.kind=unused", "axis.x.slide_encoder.input=a",
                                    "axis.x.slide_encoder.scale=10000"}));
  bench.step_to(400);
  const double half_period = 0.5 / kFrequency / std::sqrt(1 - kDamping * kDamping);
  bench.drive(0, half_period);
  const double overshoot = std::exp(-kDamping * kTurn * kFrequency * half_period);
  EXPECT_NEAR(bench.plant.sensors().axes[3].count / 1e4, 1 + overshoot, 0.002);
  bench.drive(0, 5);
  EXPECT_NEAR(bench.plant.slide(0), 1, 1e-12);
}

TEST(Frame, OnCoreXyItIsTheCarriageThatRings) {
  Bench bench("router", with_frame({"kinematics.kind=corexy"}));
  bench.drives.axes[1].enabled = true;
  for (int tick = 1; tick <= 1000; ++tick) {
    const double time = tick * kTick;
    const double carriage = kAcceleration * time * time / 2;
    bench.step_to(std::llround(800 * carriage));  // one motor, which moves x and y alike
    ASSERT_NEAR(bench.plant.slide(0), carriage + step_response(time), 3e-4) << time;
    ASSERT_NEAR(bench.plant.slide(1), carriage, 0.00126) << time;
  }
}

}  // namespace
}  // namespace quadrant::sim
