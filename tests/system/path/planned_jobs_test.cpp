// Planned programs, run on the twin and judged by their logs.
#include <algorithm>
#include <cmath>

#include "tests/system/program.hpp"

namespace quadrant {
namespace {

using PlannedJobs = ProgramTest;

// The note's square has corners of radius 30 about the four corners of this box.
TEST_F(PlannedJobs, TheKnifeStaysWithinADegreeOfTheRoundedSquare) {
  const Outcome run = quadrant(
      "run \"$QUADRANT_SOURCE_DIR/examples/rounded-square.bas\" -m cutter --laps 2 --log log.csv");
  ASSERT_EQ(run.status, 0) << run.err;
  auto log = columns("log.csv");
  double worst = 0;
  std::vector<double> passes;  // the middle of the top side
  bool cutting = false;
  for (std::size_t i = 1; i < log["t"].size(); ++i) {
    const double x = log["x_cmd"][i];
    const double y = log["y_cmd"][i];
    cutting = cutting || y > 40.001;
    if (!cutting) continue;
    const double heading =
        90 +
        std::atan2(x - std::clamp(x, 40.0, 160.0), y - std::clamp(y, 40.0, 160.0)) * 180 / M_PI;
    worst = std::max(worst, std::abs(std::remainder(log["a_motor"][i] - heading, 360)));
    if (log["x_cmd"][i - 1] < 100 && x >= 100) passes.push_back(log["t"][i]);
  }
  RecordProperty("worst_knife_error_deg", std::to_string(worst));
  EXPECT_LT(worst, 1);
  ASSERT_EQ(passes.size(), 2U);
  RecordProperty("lap_s", std::to_string(passes[1] - passes[0]));
  // The path slows a little at the ends of each arc, where the knife must start or stop turning.
  EXPECT_GT(passes[1] - passes[0], 668.50 / 300);
  EXPECT_LT(passes[1] - passes[0], 1.03 * 668.50 / 300);
}

TEST_F(PlannedJobs, ASharpSquareLiftsTheKnifeAtEachCorner) {
  write("square.nc", "G21 G90 F12000\nG1 Y50\nX50\nY0\nX0\nY10\nM2\n");
  const Outcome run = quadrant("run square.nc -m cutter --log log.csv");
  ASSERT_EQ(run.status, 0) << run.err;
  auto log = columns("log.csv");
  std::vector<std::pair<double, double>> lifts;
  for (std::size_t i = 1; i < log["t"].size(); ++i) {
    if (log["corner_state"][i] == 1 && log["corner_state"][i - 1] == 0) {
      lifts.emplace_back(std::round(log["x_motor"][i]), std::round(log["y_motor"][i]));
    }
  }
  EXPECT_EQ(lifts, (std::vector<std::pair<double, double>>{{0, 50}, {50, 50}, {50, 0}, {0, 0}}));
  EXPECT_NEAR(log["a_motor"].back(), 360, 0.2);
}

// The line takes 1 s at its feed. The circle is slowed for the shapers even at 100 %.
TEST_F(PlannedJobs, AnOverrideSpeedsUpAShapedLineButKeepsACircleWithinTheTolerance) {
  write("job.nc", "G21 G90 F2400\nG1 X40\nG3 X40 Y0 I0 J4\nM2\n");
  const Outcome run = quadrant(
      "run job.nc -m router --override 200 --log log.csv --set axis.x.shaper.kind=zvd "
      "--set axis.x.shaper.frequency=40 --set axis.y.shaper.kind=zvd "
      "--set axis.y.shaper.frequency=40");
  ASSERT_EQ(run.status, 0) << run.err;
  auto log = columns("log.csv");
  double worst = 0;
  double fastest = 0;
  for (std::size_t i = 1; i < log["t"].size(); ++i) {
    const double x = log["x_cmd"][i];
    const double y = log["y_cmd"][i];
    worst = std::max(worst, std::min(std::abs(y), std::abs(std::hypot(x - 40, y - 4) - 4)));
    fastest = std::max(fastest, (x - log["x_cmd"][i - 1]) / (log["t"][i] - log["t"][i - 1]));
  }
  EXPECT_GT(worst, 0.005);
  EXPECT_LE(worst, 0.01);
  EXPECT_NEAR(fastest, 80, 0.5);
}

TEST_F(PlannedJobs, CoreXyMotorsKeepTheirLimitsThroughDifferentShapers) {
  write("job.nc", "G21 G90 G64 P2\nG0 X4 Y4\nX8 Y0\nX9 Y1\nX10 Y0\nX30 Y20\nX50 Y0\nX49 Y-1\nM2\n");
  const Outcome run = quadrant(
      "run job.nc -m router --log log.csv --set kinematics.kind=corexy "
      "--set axis.x.shaper.kind=zvd --set axis.x.shaper.frequency=20");
  ASSERT_EQ(run.status, 0) << run.err;
  auto log = columns("log.csv");
  for (const double side : {1, -1}) {
    std::vector<double> motor;
    for (std::size_t i = 0; i < log["t"].size(); ++i)
      motor.push_back(log["x_cmd"][i] + side * log["y_cmd"][i]);
    for (const double limit : {100, 1000, 50'000}) {
      for (std::size_t i = 1; i < motor.size(); ++i)
        motor[i - 1] = (motor[i] - motor[i - 1]) / 1e-3;
      motor.pop_back();
      const auto [least, most] = std::ranges::minmax(motor);
      EXPECT_LE(std::max(most, -least), 1.01 * limit);
      EXPECT_GT(std::max(most, -least), 0.4 * limit);
    }
  }
}

TEST_F(PlannedJobs, TheRouterLosesNoStepOnAFastHelixAndSharpCorners) {
  write("job.nc",
        "G21 G90 F6000\nG0 X5 Y3\nG1 Z-1\nG3 X5 Y3 Z-2 I1.1 J0\nG1 X20\nY3.2\nX0\nZ1\nG0 X1 "
        "Y2\nM2\n");
  const Outcome run = quadrant("run job.nc -m router --log log.csv");
  ASSERT_EQ(run.status, 0) << run.err;
  auto log = columns("log.csv");
  for (const std::string axis : {"x", "y", "z"}) {
    for (std::size_t i = 0; i < log["t"].size(); ++i) {
      ASSERT_NEAR(log[axis + "_actual"][i], log[axis + "_cmd"][i], 1.0 / 400) << axis << i;
    }
  }
}

}  // namespace
}  // namespace quadrant
