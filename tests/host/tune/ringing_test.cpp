// Modes from an accelerometer's recording, and the choice of a shaper.
#include "quadrant/tune/ringing.hpp"

#include <gtest/gtest.h>

#include "quadrant/machine/shaper.hpp"
#include "tests/host/refusal.hpp"
#include "tests/host/tune/recordings.hpp"

namespace quadrant {
namespace {

constexpr const char* kHeader = "#time,accel_x,accel_y,accel_z\n";

std::vector<AxisRinging> ringing_in(const std::string& text,
                                    const AccelerometerOptions& options = {},
                                    const char* name = "made.csv") {
  static const Machine router = load_machine("router").machine;
  return ringing_from_accelerometer(InputFile::from_memory(name, text), router, options);
}

void expect_modes(const std::vector<AxisRinging>& found, const std::vector<Mode>& truth) {
  ASSERT_EQ(found.size(), 1U);
  ASSERT_EQ(found[0].modes.size(), truth.size());
  for (std::size_t i = 0; i < truth.size(); ++i) {
    EXPECT_NEAR(found[0].modes[i].frequency, truth[i].frequency, 0.01 * truth[i].frequency);
    EXPECT_NEAR(found[0].modes[i].damping, truth[i].damping, 0.1 * truth[i].damping);
  }
}

TEST(Accelerometer, ASweepShowsBothModesAndTheirShares) {
  const std::vector<Mode> modes{{41, 0.04, 0.7}, {88, 0.08, 0.3}};
  const auto found = ringing_in(recording_of(modes, square_sweep(20), {.rate = 1600}));
  expect_modes(found, modes);
  EXPECT_NEAR(found[0].modes[0].share, 0.7, 0.05);
  EXPECT_NEAR(found[0].highest, 133, 12);
}

TEST(Accelerometer, TheEndOfASweepIsNoMode) {
  const auto found = ringing_in(recording_of({}, square_sweep(20), {.rate = 1600}));
  expect_modes(found, {});
  EXPECT_TRUE(key_changes(found[0]).empty());
  expect_modes(ringing_in(recording_of({}, {1, [](double) { return 0.0; }})), {});
}

TEST(Accelerometer, TheStopOfAMoveIsNotTakenForRinging) {
  Excitation move = one_move();
  move.duration = 1.2;
  expect_modes(ringing_in(recording_of({{65, 0.06}}, move)), {{65, 0.06}});
}

TEST(Accelerometer, TheAxisIsTheOneThatShakesUnlessTheNameSaysOtherwise) {
  Excitation knock = knocks();
  knock.duration = 0.8;
  const std::string text = "##drops=0\n" + recording_of({{33, 0.1}}, knock, {.column = 1});
  const auto found = ringing_in(text);
  expect_modes(found, {{33, 0.1}});
  EXPECT_EQ(found[0].axis, 1);
  EXPECT_FALSE(found[0].after_is_measured);
  for (const auto& turned : {ringing_in("Left side\n\n" + text.substr(10), {}, "raw_data_x.csv"),
                             ringing_in(text, {}, "/tmp/raw_data_x_20240101_120000.csv"),
                             ringing_in(text, {.axes = 1, .column = 1})}) {
    expect_modes(turned, {{33, 0.1}});
    EXPECT_EQ(turned[0].axis, 0);
  }
  EXPECT_NE(ringing_in(text, {.axes = 1})[0].notes.at(0).find("--sensor-axis y"),
            std::string::npos);
}

TEST(Accelerometer, BadRecordingsAreRefusedByLine) {
  const auto refused = [](const std::string& text, const char* place, const char* cause) {
    return refuses([&] { ringing_in(text); }, place, cause);
  };
  const std::string start = kHeader + std::string("7,1,2,3\n7.1,1,2,3\n");
  EXPECT_TRUE(refused(start + "6,1,2,3\n", "made.csv:4:", "goes back"));
  EXPECT_TRUE(refused(start + "9,1,2,3\n", "made.csv:4:", "jumps"));
  EXPECT_TRUE(refused(start + "7.2,1,nan,3\n", "made.csv:4:", "not a finite number"));
  EXPECT_TRUE(refused(start + "7.2,1,2\n", "made.csv:4:", "short"));
  EXPECT_TRUE(refused(start + "7.2,1e300,2,3\n", "made.csv:4:", "too large"));
  EXPECT_TRUE(refused(start, "made.csv:3:", "at least 0.2 s"));
  EXPECT_TRUE(refused(start + "7.4,1,2,3\n", "made.csv:4:", "samples a second"));
  EXPECT_TRUE(refused("freq,psd_x,psd_y,psd_z,psd_xyz\n0,1,1,1,3\n", "made.csv:1:", "raw_data"));
  EXPECT_TRUE(refused("time,accel_x\n0,1\n", "made.csv:1:", "accel_y"));
  EXPECT_TRUE(refused("", "made.csv", ""));
}

TEST(ShaperChoice, OneModeGetsAShaperAtItsOwnFrequency) {
  const std::vector<ShaperChoice> choices = compare_shapers({{40, 0}});
  ASSERT_EQ(choices.size(), 4U);
  const ShaperChoice& best = choices[0];
  EXPECT_EQ(best.shaper.kind, ShaperKind::kZvd);
  EXPECT_EQ(best.shaper.frequency, 40);
  EXPECT_NEAR(best.ringing_left, 0, 1e-12);
  EXPECT_NEAR(best.ringing_left_off, std::pow(std::cos(0.45 * std::numbers::pi), 2), 1e-12);
  EXPECT_DOUBLE_EQ(best.duration, 0.025);
  EXPECT_DOUBLE_EQ(best.rounding, 0.025 * 0.025 / 16);
}

TEST(ShaperChoice, TwoModesNearEachOtherShareOneShaper) {
  const std::vector<Mode> modes{{45, 0.05, 0.6}, {32, 0.05, 0.4}};
  const std::vector<Impulse> impulses = impulses_of(compare_shapers(modes)[0].shaper);
  for (const Mode& mode : modes) {
    EXPECT_LT(residual_vibration(impulses, mode.frequency, mode.damping), 0.1);
  }
}

}  // namespace
}  // namespace quadrant
