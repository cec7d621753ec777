// Calibration on the twin, and compensation as the slides show it.
#include "quadrant/operate/homing.hpp"
#include "tests/system/accuracy/unknown_lathe.hpp"
#include "tests/system/stream/bench.hpp"

namespace quadrant {
namespace {

constexpr double kGoal = 0.000035;

// One run over a quarter of the travel, and a circle within that: a twentieth of the usual time.
TEST(WornLathe, OneWithLittleStictionEndsTenTimesBetterThanThePublishedResult) {
  const MachineFile worn = tuned(load_machine("worn-lathe", worn_lathe_keys(8)));
  const MachineFile accurate =
      calibrated(worn, {.from = {-0.7, -0.7}, .to = {0.7, 0.7}, .runs = 1, .check = false});
  EXPECT_GT(circle_error(worn, kSmallCircle), 0.003);
  EXPECT_LT(circle_error(accurate, kSmallCircle), kGoal);
  EXPECT_LT(circle_error(accurate, {.diameter = 1.3, .feed = 0.04}), kGoal);
}

TEST(WornLathe, ItsHarmonicsWindUpBreakAwayAndFrictionAreMeasured) {
  Bench bench("worn-lathe");
  const Calibration result =
      calibrate(bench.controller, {.axes = 1, .from = {-0.8}, .to = {0.8}, .runs = 1});
  const Axis& axis = result.machine.axes[0];
  // A trim is the negative of the plant's error.
  const std::vector<Harmonic> truth{{0.1, 80e-6, 40 - 180}, {0.05, 25e-6, 200 - 180}};
  ASSERT_EQ(axis.compensation.cyclic.size(), truth.size());
  for (std::size_t i = 0; i < truth.size(); ++i) {
    EXPECT_NEAR(axis.compensation.cyclic[i].period, truth[i].period, 2e-5);
    EXPECT_NEAR(axis.compensation.cyclic[i].amplitude, truth[i].amplitude, 1e-6);
    EXPECT_NEAR(axis.compensation.cyclic[i].phase, truth[i].phase, 2);
  }
  EXPECT_EQ(axis.compensation.screw.size(), 11);

  const double wind_up = 115.7 / 1.5e8 / 0.0254;
  const double torque = 0.013 + 115.7 * 0.1 * 0.0254 / 40 / (2 * M_PI);
  const Reversal& reversal = result.axes[0].reversal.value();
  EXPECT_NEAR(reversal.lost_motion, (0.004678125 + 2 * wind_up) / 1.0006, 6e-6);
  EXPECT_NEAR(reversal.break_away, 0.5 * wind_up, 3e-6);
  EXPECT_NEAR(axis.servo.friction_ff, torque / (0.05 * 5), 0.008);
  EXPECT_LT(positioning_figures(result.axes[0].after).mean_error, 2 * reversal.break_away + 5e-6);
}

TEST(Calibrate, ACyclicTrimStaysInPhaseWhenTheAxisIsHomedAgain) {
  const MachineFile file =
      load_machine("lathe", {"axis.x.backlash=0", "axis.x.min=-0.4", "axis.x.max=0.6",
                             "plant.x.pitch_error=0.01", "plant.x.cyclic_error=0.0002",
                             "axis.x.homing.method=switch", "axis.x.homing.position=-0.41"});
  sim::Twin twin(file);
  Controller controller(twin, file.machine);
  Mover mover(controller);
  home(mover, 1);
  controller.configure(calibrate(controller, {.axes = 1, .runs = 1, .check = false}).machine);
  home(mover, 1);
  const Job job = job_of(wave(0.1, 0.5, 1, 100), 1);
  EXPECT_LT(run_job(controller, job, check_job(job, controller.machine())).peak_slide_error[0],
            8e-6);
}

TEST(Calibrate, ASoundAxisGetsNoTablesAndACalibratedOneKeepsItsOwn) {
  const CalibrateOptions options{.axes = 0b100, .from = {0, 0, -100}, .to = {0, 0, 100}, .runs = 1};
  Bench sound("router");
  EXPECT_TRUE(key_changes(calibrate(sound.controller, options), sound.file.machine).empty());

  const MachineFile once = calibrated(
      load_machine("router", {"plant.z.cyclic_error=0.02", "plant.z.cyclic_period=4"}), options);
  const std::vector<Harmonic> again = calibrated(once, options).machine.axes[2].compensation.cyclic;
  ASSERT_EQ(again.size(), 1);
  EXPECT_NEAR(again[0].period, 4, 0.002);
  EXPECT_NEAR(again[0].amplitude, 0.02, 0.001);
}

CalibrateOptions near_zero(AxisMask axes) {
  return {.axes = axes, .from = {-0.07, -0.07}, .to = {0.07, 0.07}, .points = 3, .runs = 1};
}

TEST(Calibrate, AVaryingGapAndAxesOutOfSquareAreMeasuredAndCancelled) {
  Bench bench("lathe", {"plant.x.squareness.y=0.002", "plant.y.squareness.x=-0.0005",
                        "plant.x.backlash_slope=0.002", "plant.instrument_noise=1e-6"});
  const Calibration result = calibrate(bench.controller, near_zero(0b11));
  EXPECT_NEAR(result.squareness.at(0).before, 0.0015, 2e-5);
  EXPECT_NEAR(result.squareness.at(0).after.value(), 0, 2e-5);
  EXPECT_NEAR(positioning_figures(result.axes[0].before).reversal_error, 0.002 * 0.07, 3e-6);
  EXPECT_LT(positioning_figures(result.axes[0].after).systematic_error, 4e-6);

  const Circle circle{.diameter = 0.125, .feed = 0.012};
  EXPECT_GT(circle_error(bench.file, circle), 0.0001);
  EXPECT_LT(circle_error(rewritten(bench.file, key_changes(result, bench.file.machine)), circle),
            kGoal / 2);
}

TEST(Calibrate, ACyclicErrorThatIsZeroAtEveryTargetIsFoundBetweenThem) {
  Bench bench("lathe", {"plant.x.cyclic_error=0.0001", "plant.x.cyclic_period=0.07"});
  const AxisCalibration result = calibrate(bench.controller, near_zero(0b01)).axes[0];
  EXPECT_LT(positioning_figures(result.before).mean_error, 5e-6);
  EXPECT_LT(positioning_figures(result.after).mean_error, 6e-6);
}

TEST(Calibrate, ASlideEncoderServesAsTheInstrument) {
  Bench bench("lathe", {"axis.x.backlash=0", "axis.x.slide_encoder.input=z",
                        "axis.x.slide_encoder.scale=-508000", "plant.x.pitch_error=0.001"});
  CalibrateOptions options = near_zero(0b01);
  options.gauge = Gauge::kSlideEncoders;
  const Compensation found = calibrate(bench.controller, options).machine.axes[0].compensation;
  EXPECT_NEAR(found.backlash, (0.004678125 + 2 * 20 / 1e6) / 1.001, 3e-6);
  EXPECT_NEAR(found.screw.back().forward, -0.00007, 3e-6);
}

TEST(Calibrate, AnOverrunShorterThanTheGapIsNoticed) {
  Bench bench("lathe", {"axis.x.backlash=0"});
  CalibrateOptions options = near_zero(0b01);
  options.overrun[0] = 0.002;
  EXPECT_THROW(calibrate(bench.controller, options), MachineError);
}

std::vector<std::string> with_tables(std::vector<std::string> keys) {
  keys.insert(
      keys.end(),
      {"axis.x.screw=[[-0.05,0.0004,0.0001],[0.01,0.0001,0],[0.05,0.0003,0.0002]]",
       "axis.x.backlash_table=[[0,0],[0.05,0.001]]", "axis.x.cross.y=[[-0.1,-0.001],[0.1,0.001]]"});
  return keys;
}

TEST(Compensation, PathPlusEveryKindOfTableKeepsTheLimitsAndReachesTheFeedForward) {
  Bench bench("lathe", with_tables({"axis.x.following_error=0.00003"}));
  const Limits limits = planning_limits(bench.file.machine, 0);
  const double omega = limits.acceleration / limits.velocity;
  std::vector<Row> rows = wave(limits.velocity / omega, omega, 4, 200);
  const double start = bench.controller.sample().command[0];
  for (Row& row : rows) row.position[0] += start;
  bench.stream(rows);
  EXPECT_LE(bench.peak(1, true), 0.16);
  EXPECT_LE(bench.peak(2, true), 1.0);
  EXPECT_GT(bench.peak(2, true), limits.acceleration);
}

TEST(Compensation, TenThousandReversalsLeaveNoDrift) {
  Bench bench("router", with_tables({"axis.x.backlash=0.02"}));
  bench.options.sample_period = 1;
  const auto setpoint_after = [&](int reversals) {
    bench.stream(wave(0.004, 250, reversals, 2 * reversals));
    bench.stream(wave(0.5, 10, 2, 20));
    const Sample end = bench.controller.sample();
    return std::pair(end.motor[0], end.error[0]);
  };
  const auto first = setpoint_after(2);
  EXPECT_EQ(setpoint_after(10'000), first);
}

TEST(Compensation, TakingUpTheGapAtTheEndOfTravelTripsNothing) {
  const MachineFile file =
      load_machine("lathe", with_tables({"axis.x.max=0.02", "plant.x.limit_max=0.03"}));
  sim::Twin twin(file);
  const RunResult run = run_job(twin, file.machine, job_of(wave(0.01, 4, 1, 20), 0b11));
  EXPECT_TRUE(run.completed);
  EXPECT_GT(twin.plant().motor(0), 0.022);
}

TEST(Compensation, ACyclicTrimCancelsItsErrorOnBothSidesOfAWideGap) {
  const Keys plant{"plant.x.cyclic_error=0.0002", "plant.x.cyclic_period=0.04",
                   "plant.x.cyclic_phase=30"};
  Keys both = plant;
  both.emplace_back("axis.x.cyclic=[[0.04, 0.0002, -150]]");
  const auto error_with = [](const Keys& keys) {
    const MachineFile file = load_machine("lathe", keys);
    sim::Twin twin(file);
    return run_job(twin, file.machine, job_of(wave(0.03, 0.2, 2, 200), 1)).peak_slide_error[0];
  };
  EXPECT_GT(error_with(plant), 0.0002);
  EXPECT_LT(error_with(both), 8e-6);
}

TEST(Compensation, AnApproachThatKnowsTheBreakAwayLeavesTheSlideNearerTheStart) {
  const auto mean_miss = [](const char* break_away) {
    Bench bench("lathe", {"plant.x.stiction=0.8", break_away});
    double sum = 0;
    for (int i = 1; i <= 10; ++i) {
      const double start = 0.013 * i;
      const Job job = job_of({{0, {start}}, {0.1, {start}}, {0.5, {start + 0.001}}}, 1);
      const auto look = [&, first = true](const JobSample&) mutable {
        if (std::exchange(first, false)) sum += std::abs(bench.twin.plant().slide(0) - start);
      };
      run_job(bench.controller, job, check_job(job, bench.file.machine), {.on_sample = look});
    }
    return sum / 10;
  };
  EXPECT_LT(mean_miss("axis.x.break_away=0.000016"), 0.7 * mean_miss("axis.x.break_away=0"));
}

TEST(Compensation, AGantrysSecondScrewDoesNotInheritACyclicTrim) {
  const Axis axis = load_machine("gantry", {"axis.y.cyclic=[[10, 0.02, 0]]"}).machine.axes[1];
  EXPECT_EQ(axis.compensation.cyclic.size(), 1);
  EXPECT_TRUE(axis.second_motor.value().compensation.cyclic.empty());
}

TEST(Compensation, ACyclicTrimThatCannotBeAppliedIsRefusedByName) {
  for (const char* rows :
       {"[[0, 0.0001, 0]]", "[[0.0001, 0.1, 0]]", "[[0.001, 0.000001, 0]]", "[[0.1, 0.0001]]"}) {
    try {
      planning_limits(load_machine("lathe", {std::string("axis.x.cyclic=") + rows}).machine, 0);
      ADD_FAILURE() << rows;
    } catch (const InputError& error) {
      EXPECT_NE(std::string(error.what()).find("axis.x.cyclic"), std::string::npos) << error.what();
    }
  }
}

TEST(Compensation, ACrossTrimTakesUpTheGapOfAnAxisThatStandsStill) {
  const MachineFile file =
      load_machine("lathe", {"plant.x.squareness.y=0.01", "axis.x.cross.y=[[-1,0.01],[1,-0.01]]"});
  std::vector<Row> rows = wave(0.05, 2, 4, 80);
  for (Row& row : rows) row.position[0] = row.velocity[0] = 0;
  sim::Twin twin(file);
  EXPECT_LT(run_job(twin, file.machine, job_of(rows, 0b11)).peak_slide_error[0], kGoal);
}

}  // namespace
}  // namespace quadrant
