// tune, calibrate and report as a user runs them.
#include "quadrant/machine/machine_file.hpp"
#include "tests/system/program.hpp"

namespace quadrant {
namespace {

class AccuracyCommands : public ProgramTest {
 protected:
  AccuracyCommands() {
    write("mill.toml", R"(# Rebuilt in the spring.
units = "mm"

[axis.x]   # the long one
kind = "stepper"
scale = 400
min = -50
max = 50
max_velocity = 100
max_acceleration = 1000
backlash = 0   # never measured

[plant.x]
backlash = 0.05
pitch_error = 0.002
)");
  }

  Compensation compensation(const std::string& name) const {
    return load_machine(path(name)).machine.axes[0].compensation;
  }
  bool has(const std::string& name, const std::string& text) const {
    return read(name).find(text) != std::string::npos;
  }
};

TEST_F(AccuracyCommands, CalibrateRewritesItsOwnFileAndKeepsTheComments) {
  const Outcome run =
      quadrant("calibrate -m mill.toml -o mill.toml --runs 2 --points 5 --report page.html --json");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_NEAR(run.number("backlash"), 0.05, 0.001);
  EXPECT_NEAR(compensation("mill.toml").screw.back().forward, -49 * 0.002, 0.001);
  for (const char* comment : {"# Rebuilt in the spring.", "# the long one", "# never measured"}) {
    EXPECT_TRUE(has("mill.toml", comment)) << comment;
  }
  EXPECT_TRUE(has("page.html", "Reversal error, B"));
}

TEST_F(AccuracyCommands, SavedReadingsGiveTheSameCompensationWithNoMotion) {
  ASSERT_EQ(
      quadrant("calibrate -m mill.toml -o a.toml --runs 1 --no-check --save-readings r.csv").status,
      0);
  const Outcome run = quadrant("calibrate -m mill.toml -o b.toml --readings r.csv");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_NE(run.out.find("not measured"), std::string::npos);
  const Compensation measured = compensation("a.toml");
  const Compensation replayed = compensation("b.toml");
  EXPECT_NEAR(replayed.backlash, measured.backlash, 0.0005);
  ASSERT_EQ(replayed.screw.size(), measured.screw.size());
  for (std::size_t i = 0; i < measured.screw.size(); ++i) {
    EXPECT_NEAR(replayed.screw[i].forward, measured.screw[i].forward, 0.0005);
  }
}

TEST_F(AccuracyCommands, TypedReadingsAreAskedAgainAfterASlip) {
  const std::string command =
      " | quadrant calibrate -m mill.toml -o new.toml --instrument typed --from 0 --to 40 "
      "--points 2 --runs 1 --no-check";
  EXPECT_EQ(shell(R"(printf '0\n40.1\n')" + command).status, 130);
  EXPECT_EQ(read("new.toml"), "");
  const Outcome run = shell(R"(printf '0\n4.01\nforty\n40.1\n4.013cm\n0.03\n')" + command);
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_NE(run.err.find("far from the 40 expected"), std::string::npos);
  EXPECT_NEAR(compensation("new.toml").backlash, 0.03, 0.0002);
  EXPECT_NEAR(compensation("new.toml").screw.back().forward, -0.1, 0.001);
}

TEST_F(AccuracyCommands, AnImportedCompFileCancelsTheErrorsThatItLists) {
  write("x.comp", "-50 -50.125 -50.075\n0 -0.025 0.025\n50 50.075 50.125\n");
  write("job.csv", "t,x,x_vel\n0,0,0\n1,40,0\n3,-30,0\n3.5,-30,0\n");
  ASSERT_EQ(quadrant("calibrate -m mill.toml -o new.toml --comp-file x.comp").status, 0);
  for (const auto& [machine, error] : {std::pair{"mill.toml", -0.06 + 0.05}, {"new.toml", 0.0}}) {
    const Outcome run = quadrant(std::string("run job.csv --log log.csv "
                                             "--set plant.x.start_slack=1 -m ") +
                                 machine);
    ASSERT_EQ(run.status, 0) << run.err;
    EXPECT_NEAR(columns("log.csv")["x_actual"].back(), -30 + error, 0.003) << machine;
  }
}

TEST_F(AccuracyCommands, BadRequestsAreRefusedAndWriteNothing) {
  write("r.csv", "target,error\n0,0\n");
  for (const char* arguments :
       {"tune -m mill.toml -o new.toml --only gains",
        "tune -m mill.toml -o new.toml --instrument slide",
        "tune -m mill.toml -o new.toml --accelerometer r.csv",
        "tune -m mill.toml -o r.csv --accelerometer r.csv", "tune -m lathe -o new.toml --range 5in",
        "tune -m lathe -o new.toml --axis z", "tune -m lathe -o no/such/folder.toml",
        "tune -m lathe -o new.toml --report new.toml", "calibrate -m mill.toml -o new.toml --to 50",
        "calibrate -m mill.toml -o new.toml --points 1",
        "calibrate -m mill.toml -o new.toml --instrument slide",
        "calibrate -m mill.toml -o r.csv --readings r.csv",
        "calibrate -m mill.toml -o new.toml --report mill.toml",
        "calibrate -m lathe -o new.toml --diagonals 4,3,5,5", "report r.csv -o r.csv"}) {
    EXPECT_EQ(quadrant(arguments).status, 2) << arguments;
    EXPECT_EQ(read("new.toml"), "") << arguments;
  }
  EXPECT_TRUE(has("r.csv", "target") && has("mill.toml", "Rebuilt"));
}

TEST_F(AccuracyCommands, BadGaugesAreRefusedBeforeAnythingMoves) {
  const std::vector<std::tuple<const char*, int, const char*>> cases{
      {"--gauge-unit 1mm", 2, "need --gauge"},
      {"--gauge /no/such/port", 1, "the gauge's port /no/such/port"},
      {"--gauge /dev/null --gauge-request '\\q'", 2, "--gauge-request"},
      {"--instrument typed -- echo 1", 2, "leave out --instrument"},
      {"-- no-such-program", 2, "is not a program"},
      {"-- false", 1, "ended with status 1"},
      {"--gauge-timeout 0.1 -- echo hello", 1, "'hello'"},
      {"--gauge-timeout 0.1 -- sleep 20", 1, "no whole line in 0.1 s"},
      {"-- echo 1.5", 1, "but its gauge moved 0"}};
  for (const auto& [arguments, status, words] : cases) {
    const Outcome run = quadrant(std::string("calibrate -m mill.toml -o new.toml ") + arguments);
    EXPECT_EQ(run.status, status) << arguments;
    EXPECT_NE(run.err.find(words), std::string::npos) << run.err;
    EXPECT_EQ(read("new.toml"), "");
  }
}

TEST_F(AccuracyCommands, LearnWritesATableThatRunsTruerInTheSameTime) {
  write("job.nc", "G21 G90 G1 X30 F1500\nX-20\nX10\nM2\n");
  const std::string machine = " -m mill.toml --set axis.x.backlash=0.052 --json";
  const Outcome learnt = quadrant("learn job.nc -o new.csv --report page.html" + machine);
  ASSERT_EQ(learnt.status, 0) << learnt.err;
  EXPECT_TRUE(has("page.html", "pass 2"));
  const Outcome before = quadrant("run job.nc --log a.csv" + machine);
  const Outcome after = quadrant("run new.csv --log b.csv" + machine);
  EXPECT_NEAR(after.number("planned_duration_s"), before.number("planned_duration_s"), 1e-9);
  EXPECT_GT(std::abs(columns("a.csv")["x_actual"].back() - 10), 0.015);
  EXPECT_LT(std::abs(columns("b.csv")["x_actual"].back() - 10), 0.003);

  for (const char* bad : {"-o job.nc", "-o a --report a", "-o b --passes 1", "-o no/folder"}) {
    EXPECT_EQ(quadrant(std::string("learn job.nc ") + bad + machine).status, 2) << bad;
  }
  EXPECT_TRUE(has("job.nc", "G21"));
}

TEST_F(AccuracyCommands, TuneWritesGainsThatRunACircleAndAReportOfBoth) {
  const Outcome run = quadrant(
      "tune -m xy-table --axis y --set axis.y.servo.kp=0 -o new.toml --report tune.html --json");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_GE(run.number("phase_margin_deg"), 45);
  EXPECT_TRUE(has("tune.html", "Loop phase") && has("tune.html", "Step response"));

  const Outcome circle = quadrant("circle -m new.toml --diameter 2 --feed 3 --log c.csv --json");
  EXPECT_LT(circle.number("slide_error"), 0.0005);
  ASSERT_EQ(quadrant("report c.csv -m new.toml").status, 0);
  EXPECT_TRUE(has("c.html", "<th>Circle diameter</th><td>2.0000 in</td>"));
}

}  // namespace
}  // namespace quadrant
