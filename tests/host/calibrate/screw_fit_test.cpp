// Fits to tracks that are made from formulas.
#include "host/src/calibrate/screw_fit.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace quadrant {
namespace {

const ScrewSearch kSearch{{0, 30, 60, 90, 120, 150, 180, 210, 240, 270, 300}, 0.5, 1e-4};

// A gap of 0.04, and up to `noise` on each reading.
template <class Error>
std::vector<TrackPoint> track_of(int points, double noise, Error error) {
  std::mt19937 random(1);
  const auto share = [&] { return random() * 0x1p-32; };
  std::vector<TrackPoint> track;
  for (int i = 0; i < points; ++i) {
    const int direction = i % 2 == 0 ? 1 : -1;
    const double motor = 300 * share();
    track.push_back(
        {motor, motor + error(motor) - 0.02 * direction + noise * (2 * share() - 1), direction});
  }
  return track;
}

double wave(double motor, double period) { return std::sin(2 * M_PI * motor / period); }

TEST(ScrewFit, FewerStopsThanTurnsShowThePeriod) {
  const ScrewFit fit =
      fit_screw(track_of(200, 0.001, [](double at) { return 0.005 * wave(at, 1.25); }), kSearch);
  ASSERT_EQ(fit.harmonics.size(), 1);
  EXPECT_NEAR(fit.harmonics[0].period, 1.25, 1e-4);
  EXPECT_NEAR(fit.harmonics[0].amplitude, 0.005, 3e-4);
  EXPECT_NEAR(fit.table[5].forward - fit.table[5].reverse, 0.04, 0.001);
}

TEST(ScrewFit, AWeakTurnIsTheFirstHarmonicOfAStrongSecond) {
  const auto error = [](double at) {
    return 0.001 * wave(at, 5) + 0.004 * wave(at, 2.5) + 0.002 * wave(at, 1.9);
  };
  const ScrewFit fit = fit_screw(track_of(3000, 0.001, error), kSearch);
  ASSERT_EQ(fit.harmonics.size(), 3);
  EXPECT_NEAR(fit.harmonics[0].period, 5, 0.001);
  EXPECT_DOUBLE_EQ(fit.harmonics[0].period, 2 * fit.harmonics[1].period);
  EXPECT_NEAR(fit.harmonics[2].period, 1.9, 0.001);
}

TEST(ScrewFit, NoiseMakesNeitherHarmonicsNorKnots) {
  for (const int points : {150, 4000}) {
    const ScrewFit fit =
        fit_screw(track_of(points, 0.01, [](double at) { return 1e-4 * at; }), kSearch);
    EXPECT_TRUE(fit.harmonics.empty());
    EXPECT_EQ(fit.table.size(), 11);
  }
}

TEST(ScrewFit, AWornPatchBetweenTheTargetsGetsMoreKnots) {
  const auto patch = [](double at) { return 0.02 * std::exp(-std::pow((at - 105) / 8, 2)); };
  const ScrewFit fit = fit_screw(track_of(4000, 0.0005, patch), kSearch);
  EXPECT_NEAR(fit.residual({105, 105 + patch(105) - 0.02, 1}), 0, 0.002);
  EXPECT_TRUE(fit.harmonics.empty());
}

}  // namespace
}  // namespace quadrant
