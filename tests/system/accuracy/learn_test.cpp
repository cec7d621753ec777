// Learning a job on the twin. The tables are judged by running them on a new one.
#include "quadrant/learn/learn.hpp"

#include "quadrant/job/load.hpp"
#include "tests/system/accuracy/unknown_lathe.hpp"
#include "tests/system/stream/bench.hpp"

namespace quadrant {
namespace {

constexpr Circle kQuickCircle{.diameter = 0.125, .feed = 0.01};

Learning learnt_on(const MachineFile& file, const Job& job, const LearnOptions& options = {}) {
  sim::Twin twin(file);
  Controller controller(twin, file.machine);
  return learn(controller, learnable_job(job, file.machine), options);
}

std::vector<Row> rows_of(const Job& job, const Machine& machine) {
  std::vector<Row> rows;
  check_job(job, machine, [&](const Row& row) { rows.push_back(row); });
  return rows;
}

const Keys kScrews = both_axes({"plant.#.cyclic_error=0.00005"},
                               {"plant.x.pitch_error=0.0006", "plant.y.pitch_error=-0.0004"});

TEST(Learn, AGapThatIsTooWideOrTooNarrowAndABadScrewAreCutToATenth) {
  const MachineFile file = with_stated_gap("lathe", kScrews, 1.05, 0.96);
  const Job job = circle_job(kQuickCircle, file.machine);
  const Learning learnt = learnt_on(file, job, {.passes = 3});
  EXPECT_LT(circle_errors(file, kQuickCircle, learnt.job).worst,
            circle_error(file, kQuickCircle) / 10);

  const std::vector<Row> before = rows_of(job, file.machine);
  const std::vector<Row> after = rows_of(learnt.job, file.machine);
  EXPECT_TRUE(std::ranges::equal(before, after, {}, &Row::duration, &Row::duration));
  EXPECT_EQ(after.front().position, before.front().position);
}

TEST(Learn, WithNoGapStatedItFindsTheCompensatedTableOf1994) {
  const MachineFile file = with_stated_gap("lathe", {}, 0, 0);
  const Learning learnt =
      learnt_on(file, circle_job(kQuickCircle, file.machine), {.run = {.slack = 0.01}});
  EXPECT_NEAR(learnt.passes.front().peak[0], 0.004718, 1e-5);
  EXPECT_LT(circle_errors(file, kQuickCircle, learnt.job).worst, 0.00035);
}

TEST(Learn, AJobAtItsLimitsAndAtTheEndOfItsTravelStaysWithinThem) {
  const MachineFile file = load_machine("router", {"plant.x.pitch_error=-0.004", "axis.x.max=40"});
  const Axis& axis = file.machine.axes[0];
  const double speed = axis.max_velocity;
  const double ramp = speed / axis.max_acceleration;
  const std::vector<Row> rows{{},
                              {ramp, {speed * ramp / 2}, {speed}},
                              {40 / speed - ramp, {40 - speed * ramp / 2}, {speed}},
                              {ramp, {40}},
                              {4, {-80}},
                              {0.2, {-80}}};
  const Learning learnt = learnt_on(file, job_of(rows, 1));
  const JobSummary summary = check_job(learnt.job, file.machine);
  EXPECT_LE(summary.axes[0].peaks.velocity, speed * (1 + 1e-9));
  EXPECT_LE(summary.axes[0].peaks.acceleration, axis.max_acceleration * (1 + 1e-9));
  EXPECT_LE(summary.axes[0].max, 40 + 1e-9);
  EXPECT_NEAR(summary.last.position[0], -80 / 0.996, 0.004);
  EXPECT_EQ(summary.last.velocity[0], 0);
}

TEST(Learn, WhereThereIsOnlyNoiseItStopsAndIsNoWorse) {
  const MachineFile file = load_machine("router", {"plant.instrument_noise=0.01"});
  const Learning learnt = learnt_on(file, job_of(wave(5, 3, 2, 100), 0b11), {.passes = 20});
  EXPECT_LE(learnt.passes.size(), 6);
  EXPECT_LE(learnt.passes[learnt.best].worst, learnt.passes.front().worst);
  EXPECT_LE(learnt.passes[learnt.best].typical, learnt.passes.front().typical);
}

TEST(Learn, APassThatIsWorseIsNotKept) {
  // The screw is far too long by the second pass, and was a little too short in the first.
  const MachineFile file = load_machine(
      "router", {"plant.x.pitch_error=-0.004", "plant.x.heat.growth=0.2", "plant.x.heat.time=100"});
  const Job job = job_of(wave(5, 3, 2, 100), 0b11);
  const Learning learnt = learnt_on(file, job);
  ASSERT_GT(learnt.passes.back().worst, learnt.passes.front().worst);
  EXPECT_EQ(learnt.best, 0);
  EXPECT_TRUE(std::ranges::equal(rows_of(job, file.machine), rows_of(learnt.job, file.machine), {},
                                 &Row::position, &Row::position));
}

Job program(const std::string& text, const MachineFile& file) {
  return load_job(InputFile::from_memory("job.nc", text), file.machine, {});
}

TEST(Learn, ATurnThatIsHardOnOneSideIsMovedToItsGentleSide) {
  const MachineFile file = with_stated_gap("lathe", kScrews, 1.04, 1.04);
  const Learning learnt = learnt_on(file, program("G20 G0 X0.3\nG3 X0 Y0.3 I-0.3 F2\nM2\n", file));
  EXPECT_LT(learnt.passes[learnt.best].peak[0], learnt.passes.front().peak[0] / 4);
}

TEST(Learn, AJobThatStartsAtTheEndOfTheTravelStartsOnTheSameFlankEachTime) {
  const MachineFile file =
      load_machine("router", {"axis.x.min=0", "axis.x.backlash=0.08", "plant.x.backlash=0.08",
                              "plant.x.pitch_error=0.004"});
  const Learning learnt = learnt_on(file, program("G21 G1 X40 F600\nM2\n", file));
  EXPECT_LT(learnt.passes[learnt.best].typical, learnt.passes.front().typical / 5);
}

TEST(Learn, AnErrorThatNoScrewCouldHaveIsRefusedAfterTheFirstPass) {
  const MachineFile file = load_machine("router", {"plant.x.pitch_error=-0.2"});
  sim::Twin twin(file);
  Controller controller(twin, file.machine);
  EXPECT_THROW(
      learn(controller, learnable_job(program("G21 G1 X10 F600\nM2\n", file), file.machine)),
      MachineError);
  EXPECT_NEAR(twin.plant().motor(0), 10, 0.01);
}

TEST(Learn, TheBeltsOfACoreXyMachineAreLearntAndAnOverrideDoesNoHarm) {
  const MachineFile file = load_machine(
      "router",
      {"kinematics.kind=corexy", "plant.x.pitch_error=0.004", "plant.y.pitch_error=-0.003"});
  sim::Twin twin(file);
  Controller controller(twin, file.machine);
  controller.set_feed_override(0.7);
  const Learning learnt =
      learn(controller, learnable_job(job_of(wave(20, 1, 2, 20), 0b11), file.machine));
  EXPECT_LT(learnt.passes[learnt.best].worst, learnt.passes.front().worst / 10);
}

}  // namespace
}  // namespace quadrant
