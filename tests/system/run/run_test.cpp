// `quadrant run` and `quadrant circle`, from the command line.
#include <cmath>
#include <cstdint>

#include "tests/system/program.hpp"

namespace quadrant {
namespace {

using RunCommand = ProgramTest;

constexpr const char* kTable = "t,x,x_vel,y,y_vel\n0,2,0,1,0\n0.5,12,5,4,0\n1,2,0,1,0\n";

// As the 1994 files are: truncated counts, at full speed from end to end, after a padding of
// first points that claim to be moving.
std::string matrix4_circle(double radius, int rows_in_turn, int turns) {
  std::string bytes;
  const double step = 2 * M_PI / rows_in_turn;
  for (int row = -1024; row <= rows_in_turn * turns; ++row) {
    const double angle = step * std::max(row, 0);
    for (const double value : {radius * std::cos(angle), -radius * step * std::sin(angle),
                               radius * std::sin(angle), radius * step * std::cos(angle)}) {
      const auto word = static_cast<std::uint32_t>(static_cast<std::int32_t>(value));
      for (int shift = 0; shift < 32; shift += 8) bytes += static_cast<char>(word >> shift);
    }
  }
  return bytes;
}

TEST_F(RunCommand, TheLogCoversTheJobAndNotTheApproach) {
  write("job.csv", kTable);
  const Outcome outcome = quadrant("run job.csv -m router --log log.csv --json");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(outcome.err, "");
  EXPECT_NEAR(outcome.number("duration_s"), 1, 1e-9);
  EXPECT_EQ(outcome.number("rows"), 3);
  EXPECT_TRUE(read("log.csv").starts_with("t,x_cmd,x_motor,x_actual,y_cmd,"));
  auto log = columns("log.csv");
  ASSERT_EQ(log["t"].size(), 1001U);
  EXPECT_EQ(log["t"][500], 0.5);
  EXPECT_NEAR(log["x_cmd"][0], 2, 1e-6);
  EXPECT_NEAR(log["x_cmd"][250], 7 - 5 * 0.5 / 8, 1e-6);
  EXPECT_EQ(log["x_motor"][500], 12);
  EXPECT_EQ(log["line"][750], 4);
}

// Two equal impulses 2h apart move a parabola by a h² / 2. Here h is a quarter of 1/20 s.
TEST_F(RunCommand, CheckSaysHowFarShapingMayMoveATableButNotAPlannedJob) {
  write("job.csv", "t,x,x_vel,y,y_vel\n0,0,0,0,0\n1,10,20,1,2\n2,20,0,2,0\n");
  const std::string check =
      "check job.csv -m router --json --set axis.x.shaper.kind=zv --set axis.x.shaper.frequency=20 "
      "--set axis.x.shaper.damping=0";
  const Outcome table = quadrant(check);
  EXPECT_NEAR(table.number("shaping_shift"), 20 * 0.0125 * 0.0125 / 2, 1e-9);
  EXPECT_EQ(table.out.find("shaping_shift"), table.out.rfind("shaping_shift"));
  const Outcome retimed = quadrant(check + " --retime");
  EXPECT_EQ(retimed.status, 0);
  EXPECT_EQ(retimed.out.find("shaping_shift"), std::string::npos);
}

TEST_F(RunCommand, APaddedMatrix4CircleRunsEveryTurnWithoutAWiggle) {
  write("circle.m4", matrix4_circle(20'000, 800, 2));
  const Outcome outcome =
      quadrant("run circle.m4 -m lathe --period 20ms --log log.csv --log-period 4ms");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  auto log = columns("log.csv");
  double turned = 0;
  for (std::size_t i = 1; i < log["t"].size(); ++i) {
    ASSERT_NEAR(std::hypot(log["x_actual"][i], log["y_actual"][i]), 0.0125, 0.00035) << log["t"][i];
    const double step =
        log["x_cmd"][i - 1] * log["y_cmd"][i] - log["y_cmd"][i - 1] * log["x_cmd"][i];
    ASSERT_GE(step, 0) << log["t"][i];
    turned += step / 0.0125 / 0.0125;
  }
  EXPECT_NEAR(turned, 4 * M_PI, 0.01);
  EXPECT_NEAR(log["t"].back(), 32, 0.1);
}

TEST_F(RunCommand, ABadLastRowIsRefusedBeforeAnythingMovesAndAnOldLogIsKept) {
  write("job.csv", std::string(kTable) + "1.01,500,0,1,0\n");
  write("log.csv", "precious");
  const Outcome outcome = quadrant("run job.csv -m router --log log.csv");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_NE(outcome.err.find("job.csv:5: "), std::string::npos) << outcome.err;
  EXPECT_EQ(read("log.csv"), "precious");
}

TEST_F(RunCommand, WillNotWriteOverTheJob) {
  write("job.csv", kTable);
  EXPECT_EQ(quadrant("run job.csv -m router --log ./job.csv").status, 2);
  EXPECT_EQ(read("job.csv"), kTable);
}

TEST_F(RunCommand, AFaultExitsWithOneAndItsNameAndLeavesLogAndReport) {
  write("job.csv", kTable);
  const Outcome outcome = quadrant(
      "run job.csv -m router --set plant.estop_at=0.8 --log log.csv --report page.html --json");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_NE(outcome.out.find("\"estop\""), std::string::npos) << outcome.out;
  EXPECT_GT(columns("log.csv")["t"].size(), 100U);
  EXPECT_NE(read("page.html").find("</html>"), std::string::npos);
}

TEST_F(RunCommand, CtrlCStopsAlongThePathWithinTheStopAcceleration) {
  // Job control keeps the shell from hiding SIGINT from what it starts in the background.
  const Outcome outcome = shell(R"(set -m
      quadrant circle -m router --diameter 40 --feed 90 --turns 100000 --log log.csv &
      until [[ -f log.csv && $(stat -c %s log.csv) -gt 200000 ]]; do kill -0 $! || exit; sleep 0.02; done
      kill -INT $!; wait $!)");
  ASSERT_EQ(outcome.status, 130) << outcome.err;
  auto log = columns("log.csv");
  const std::vector<double>& x = log["x_cmd"];
  const std::vector<double>& y = log["y_cmd"];
  for (std::size_t i = 2; i < x.size(); ++i) {
    ASSERT_NEAR(std::hypot(x[i], y[i]), 20, 1e-4);
    ASSERT_LE(std::abs(x[i] - 2 * x[i - 1] + x[i - 2]), 2000e-6);
    ASSERT_LE(std::abs(y[i] - 2 * y[i - 1] + y[i - 2]), 2000e-6);
  }
  const std::size_t last = x.size() - 1;
  EXPECT_LT(std::hypot(x[last] - x[last - 1], y[last] - y[last - 1]), 2 * 2000e-6);
}

TEST_F(RunCommand, TheCircleTestShowsAGapThatTheMachineFileDoesNotKnowOf) {
  const Outcome outcome = quadrant(
      "circle -m lathe --diameter 1mm --feed 1in/min --json --set axis.x.backlash=0"
      " --set axis.y.backlash=0 --set plant.x.backlash=0.002 --set plant.y.backlash=0.001");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_NEAR(outcome.number("slide_error"), 0.002 + 40e-6, 2e-5);
  EXPECT_LT(outcome.number("motor_error"), 2e-5);
}

}  // namespace
}  // namespace quadrant
