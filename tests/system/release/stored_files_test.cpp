// Each folder here holds files that the release of that commit wrote. They must never be edited.
#include "tests/system/program.hpp"

namespace quadrant {
namespace {

class StoredFiles : public ProgramTest {
 protected:
  StoredFiles() { shell(R"(cp "$QUADRANT_SOURCE_DIR"/tests/system/release/15cd974/* .)"); }
};

TEST_F(StoredFiles, AStarterFileRunsAMove) {
  const Outcome run = quadrant("move x=1 y=2 z=-3 -m starter.toml --log new.csv");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_EQ(columns("new.csv")["z_actual"].back(), -3);
}

// It was calibrated on this plant, which without it would be 0.03 mm out.
TEST_F(StoredFiles, ACalibratedMachineKeepsItsCompensation) {
  write("back.csv", "t,x\n0,0\n2,35\n3,30\n");
  const Outcome run = quadrant(
      "run back.csv -m calibrated.toml --set plant.x.backlash=0.05 --set plant.x.pitch_error=0.001 "
      "--log new.csv");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_NEAR(columns("new.csv")["x_actual"].back(), 30, 1.0 / 400);
}

TEST_F(StoredFiles, ATableRunsAsThatReleaseLoggedIt) {
  ASSERT_EQ(quadrant("run table.csv -m router --log new.csv --log-period 10ms").status, 0);
  auto then = columns("log.csv");
  auto now = columns("new.csv");
  for (const char* column : {"t", "x_motor", "outputs", "line"}) {
    EXPECT_EQ(now[column], then[column]) << column;
  }
  // The command is rounded to 1/65,536 of a step, and which way depends on where a row is cut.
  for (const char* column : {"x_cmd", "y_cmd"}) {
    ASSERT_EQ(now[column].size(), then[column].size());
    for (std::size_t i = 0; i < now[column].size(); ++i)
      EXPECT_NEAR(now[column][i], then[column][i], 4.0 / 65'536 / 400) << column << i;
  }
  EXPECT_EQ(read("new.csv").substr(0, read("new.csv").find('\n')),
            read("log.csv").substr(0, read("log.csv").find('\n')));
}

TEST_F(StoredFiles, ALogIsReportedWhole) {
  const Outcome run = quadrant("report log.csv -o log.html --json");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_EQ(run.number("rows"), columns("log.csv")["t"].size());
}

TEST_F(StoredFiles, ReadingsGiveTheCalibrationThatTheyGaveThen) {
  const Outcome run = quadrant("calibrate -m router --readings readings.csv -o new.toml");
  ASSERT_EQ(run.status, 0) << run.err;
  const std::string then = read("calibrated.toml");
  EXPECT_EQ(read("new.toml"), then.substr(0, then.find("\n[plant.x]")));
}

TEST_F(StoredFiles, AScanIsResumedAfterItsLastPoint) {
  const Outcome run = shell(R"(head -n 5 scan.csv >part.csv; cp part.csv before.csv
    quadrant scan -m router --grid x=0:2:1 --grid y=0:1:1 --log part.csv --resume -- echo new)");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_TRUE(read("part.csv").starts_with(read("before.csv")));
  EXPECT_EQ(shell("cut -d, -f1,3,6 part.csv").out, shell("cut -d, -f1,3,6 scan.csv").out);
}

}  // namespace
}  // namespace quadrant
