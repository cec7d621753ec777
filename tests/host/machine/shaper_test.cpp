// Input shapers against their closed forms, and their keys.
#include "quadrant/machine/shaper.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "quadrant/machine/rewrite.hpp"
#include "tests/host/refusal.hpp"

namespace quadrant {
namespace {

using enum ShaperKind;
using std::numbers::pi;

// The shares are given up to a common factor.
void expect_impulses(const Shaper& shaper, const std::vector<Impulse>& expected) {
  const std::vector<Impulse> impulses = impulses_of(shaper);
  ASSERT_EQ(impulses.size(), expected.size());
  double sum = 0;
  for (const Impulse& impulse : expected) sum += impulse.share;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    EXPECT_NEAR(impulses[i].time, expected[i].time, 1e-12) << name_of(shaper.kind) << i;
    EXPECT_NEAR(impulses[i].share, expected[i].share / sum, 1e-12) << name_of(shaper.kind) << i;
  }
}

TEST(Shaper, ImpulsesAreThePublishedOnes) {
  for (const double damping : {0.0, 0.1, 0.5}) {
    const double root = std::sqrt(1 - damping * damping);
    const double period = 1 / (40 * root);
    const double k = std::exp(-damping * pi / root);
    expect_impulses({kZv, 40, damping}, {{0, 1}, {period / 2, k}});
    expect_impulses({kZvd, 40, damping}, {{0, 1}, {period / 2, 2 * k}, {period, k * k}});
    expect_impulses({kEi, 40, damping},
                    {{0, 0.2625}, {period / 2, 0.475 * k}, {period, 0.2625 * k * k}});
    const double m = std::pow(k, 0.75);
    const double outer = 1 - 1 / std::numbers::sqrt2;
    expect_impulses({kMzv, 40, damping}, {{0, outer},
                                          {0.375 * period, (std::numbers::sqrt2 - 1) * m},
                                          {0.75 * period, outer * m * m}});
  }
  expect_impulses({}, {{0, 1}});
}

TEST(Shaper, ResidualVibrationFollowsTheSensitivityCurves) {
  for (const double ratio : {0.5, 0.9, 1.0, 1.1, 1.7}) {
    const double zv = std::abs(std::cos(pi / 2 * ratio));
    EXPECT_NEAR(residual_vibration(impulses_of({kZv, 40, 0}), 40 * ratio, 0), zv, 1e-12);
    EXPECT_NEAR(residual_vibration(impulses_of({kZvd, 40, 0}), 40 * ratio, 0), zv * zv, 1e-12);
  }
  EXPECT_NEAR(residual_vibration(impulses_of({kEi, 40, 0}), 40, 0), 0.05, 1e-12);
  for (const ShaperKind kind : {kZv, kZvd, kMzv}) {
    EXPECT_NEAR(residual_vibration(impulses_of({kind, 40, 0.2}), 40, 0.2), 0, 1e-12);
  }
  EXPECT_EQ(residual_vibration(impulses_of({}), 40, 0.1), 1);
}

TEST(Shaper, EveryAxisIsDelayedAlike) {
  const Shaping shaping =
      shaping_of(load_machine("router", {"axis.x.shaper.kind=zvd", "axis.x.shaper.frequency=20",
                                         "axis.x.shaper.damping=0", "axis.y.shaper.kind=zv",
                                         "axis.y.shaper.frequency=50Hz", "axis.y.shaper.damping=0"})
                     .machine);
  EXPECT_DOUBLE_EQ(shaping.delay, 0.025);
  EXPECT_DOUBLE_EQ(shaping.duration, 0.05);
  EXPECT_DOUBLE_EQ(shaping.axes[1][0].time, 0.02);
  EXPECT_DOUBLE_EQ(shaping.axes[1][1].time, 0.03);
  EXPECT_DOUBLE_EQ(shaping.axes[2][0].time, 0.025);
  EXPECT_EQ(shaping_of(load_machine("router").machine).duration, 0);
}

TEST(Shaper, ItsKeysAreCheckedAndWrittenBack) {
  const auto refused = [](const char* setting, const char* cause) {
    return refuses([&] { load_machine("router", {setting}); }, "", cause);
  };
  EXPECT_TRUE(refused("axis.x.shaper.kind=mzv", "shaper.frequency is missing"));
  EXPECT_TRUE(refused("axis.x.shaper.kind=zvdd", "zvd"));
  EXPECT_TRUE(refused("axis.x.shaper.frequency=1.9", "shaper.frequency"));
  EXPECT_TRUE(refused("axis.x.shaper.frequency=201", "shaper.frequency"));
  EXPECT_TRUE(refused("axis.x.shaper.damping=0.6", "shaper.damping"));

  const std::string text = rewrite_machine(load_machine("router", {"axis.y.shaper.frequency=35Hz"}),
                                           {{"axis.y.shaper.kind", std::string("ei")}});
  const Shaper shaper = read_machine(InputFile::from_memory("m.toml", text)).machine.axes[1].shaper;
  EXPECT_EQ(shaper.kind, kEi);
  EXPECT_EQ(shaper.frequency, 35);
  EXPECT_EQ(shaper.damping, 0.1);
}

}  // namespace
}  // namespace quadrant
