// A run plans its job once, as it goes, after a check that needs no plan.
#include <fmt/core.h>

#include <thread>

#include "quadrant/job/load.hpp"
#include "quadrant/link/serial.hpp"
#include "quadrant/run/restart.hpp"
#include "tests/host/refusal.hpp"
#include "tests/system/owner/wall_clock_board.hpp"
#include "tests/system/stream/bench.hpp"

namespace quadrant {
namespace {

Job gcode_job(const std::string& text, const Machine& machine, const LoadOptions& options = {}) {
  return load_job(InputFile::from_memory("job.nc", text), machine, options);
}

template <typename Work>
std::string refusal_of(Work work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST(Preflight, RefusesWhatTheFullCheckDoesAndNamesTheSameLine) {
  struct Case {
    std::string text;
    std::string place;  // empty if the job is sound
    std::string cause;
    std::vector<std::string> settings;
    bool retime = false;
  };
  const std::string corexy = "kinematics.kind=corexy";
  const std::vector<Case> cases{
      {"G1 X5 F6000\nX10.5\nX0", "job.nc:2: ", "x reaches"},
      {"G1 X5 F6000\nX500\nX0", "job.nc:2: ", "x reaches 500 "},
      {"G1 X5 F6000\nX10\nY10\nX0"},
      {"G1 X8 F6000\nG3 Y4.2 J2.1\nG1 X0", "job.nc:2: ", "x reaches"},
      {"G1 X8 F6000\nG2 Y4.2 J2.1\nG1 X0"},
      {"G1 X8 F6000\nG3 Y4 J2\nG1 X0"},
      {"G1 X8 F6000\nG18 G3 Z-4.2 K-2.1\nG1 X0", "job.nc:2: ", "x reaches"},
      {"G1 X8 F6000\nG3 Y4.2 J2.1\nG1 X0", "job.nc:2: ", "the carriage's x", {corexy}},
      {"G1 X9 Y9 F6000\nX0", "", "", {corexy}},
      {"G1 X1 F6000\nG4 P2000000", "job.nc:2: ", "the row takes"},
      {"G1 X1 F6000\nX2 F0.000001", "job.nc:2: ", "the row takes"},
      {"G1 X1 F6000\nX2\nX3 Q", "job.nc:3: ", "needs a number"},
      {"G1 X5 F6000\nX10.5\nX0", "job.nc:2: ", "x reaches", {}, true},
      {"G1 Y5 F6000\nX5",
       "job.nc:2: ",
       "z reaches",
       {"path.knife.axis=a", "path.knife.raise_z=3", "axis.z.max=2"}},
  };
  for (Case item : cases) {
    item.settings.emplace_back("axis.x.max=10");
    const Machine machine = load_machine("router", item.settings).machine;
    const Job job = gcode_job(item.text, machine, {.retime = item.retime});
    for (const std::string& refusal : {refusal_of([&] { preflight(job, machine); }),
                                       refusal_of([&] { check_job(job, machine); })}) {
      EXPECT_EQ(refusal.empty(), item.place.empty()) << item.text << "\n" << refusal;
      EXPECT_TRUE(refusal.starts_with(item.place)) << item.text << "\n" << refusal;
      EXPECT_NE(refusal.find(item.cause), std::string::npos) << item.text << "\n" << refusal;
    }
  }
}

TEST(Preflight, FindsWhichWayEachMotorSetsOff) {
  // The circle leaves towards +x and bends towards -y, and ends where it began.
  const Machine router = load_machine("router").machine;
  const Preflight known = preflight(gcode_job("G2 J-5 F600\nG4 P2\nG1 Z-10", router), router);
  EXPECT_EQ(known.first_direction, (std::array{1, -1, -1, 0}));
  EXPECT_NEAR(known.length, 10 * M_PI + 10, 1e-9);
  EXPECT_NEAR(known.least_duration, M_PI + 2 + 1, 1e-9);

  const Machine belts = load_machine("router", {"kinematics.kind=corexy"}).machine;
  EXPECT_EQ(preflight(gcode_job("G0 Y5", belts), belts).first_direction, (std::array{1, -1, 0, 0}));
}

// Each stroke is 1 mm at 10 mm/s, from rest to rest.
std::string strokes(int count) {
  std::string text = "G61.1 G1 F600\n";
  for (int i = 1; i <= count; ++i) text += fmt::format("X{}\n", i % 2);
  return text;
}

TEST(PlanOnce, ALongProgramStartsOnItsFirstSecondsAndItsSizeIsEstimated) {
  Bench bench("router", {"path.effort=0"});
  const Job job = gcode_job(strokes(20'000), bench.file.machine);
  const JobSummary lap = check_job(gcode_job(strokes(2), bench.file.machine), bench.file.machine);
  PlanSize plan;
  RunOptions options{.on_plan = [&](const PlanSize& size) { plan = size; }};
  options.on_sample = [&](const JobSample&) { bench.controller.stop(); };
  EXPECT_FALSE(
      run_job(bench.controller, job, preflight(job, bench.file.machine), options).completed);
  EXPECT_GT(plan.rows, 0);
  EXPECT_LT(plan.rows, 20'000);
  EXPECT_NEAR(plan.duration, 10'000 * lap.duration, 100 * lap.duration);
}

TEST(PlanOnce, ASimulatedRunHasTheRowsThatPlanGives) {
  Bench bench("router");
  const Job job = gcode_job("G1 X10 F600\nG3 Y10 J5\nG1 X0\nY0", bench.file.machine);
  const JobSummary planned = check_job(job, bench.file.machine);
  PlanSize plan;
  const RunResult run = run_job(bench.controller, job, preflight(job, bench.file.machine),
                                {.on_plan = [&](const PlanSize& size) { plan = size; }});
  EXPECT_EQ(plan.rows, planned.rows);
  EXPECT_EQ(plan.duration, planned.duration);
  EXPECT_NEAR(run.duration, planned.duration, 2 * kCycle);
}

// The feed is so low that the path leaves the take-up nearly all of the acceleration.
TEST(PlanOnce, AShortJobsTakeUpIsAsQuickAsAfterTheFullCheck) {
  const std::vector<std::string> slack{"axis.x.backlash=0.2", "axis.x.max_jerk=1e6"};
  const auto motor_path = [&](const auto& check) {
    Bench bench("router", slack);
    const Job job = gcode_job("G1 X0.4 F6\nX0.38", bench.file.machine);
    std::vector<double> motor;
    run_job(bench.controller, job, check(job, bench.file.machine),
            {.on_sample = [&](const JobSample& sample) { motor.push_back(sample.motor[0]); }});
    return motor;
  };
  EXPECT_EQ(motor_path([](const Job& job, const Machine& on) { return preflight(job, on); }),
            motor_path([](const Job& job, const Machine& on) { return check_job(job, on); }));
}

TEST(PlanOnce, AnAxisThatFirstMovesLateIsStillApproachedInItsOwnDirection) {
  Bench bench("router", {"axis.y.backlash=0.2", "path.effort=0"});
  const Job job = gcode_job(strokes(12'000) + "Y-1", bench.file.machine);
  double highest = 0;
  RunOptions options{.on_sample = [&](const JobSample&) { bench.controller.stop(); }};
  options.on_progress = [&](const std::optional<StreamProgress>& progress) {
    if (!progress) highest = std::max(highest, bench.controller.sample().command[1]);
  };
  run_job(bench.controller, job, preflight(job, bench.file.machine), options);
  EXPECT_NEAR(highest, 2 * 0.2, 0.02);
}

TEST(PlanOnce, ARowThatFailsItsCheckIsNeverSentAndTheMachineStopsOnThePath) {
  Bench bench("router", {"axis.x.max=7"});
  std::vector<Row> rows = wave(10 / M_PI, M_PI, 8, 4000);
  const JobSummary checked = check_job(job_of(rows, 0b11), bench.file.machine);
  rows[3700].position[0] = 8;
  const RunOptions options{.on_sample = [&](const JobSample& at) { bench.samples.push_back(at); },
                           .read_ahead = 1};
  EXPECT_TRUE(refuses([&] { run_job(bench.controller, job_of(rows, 0b11), checked, options); },
                      "rows:3701: ", "outside its travel"));
  ASSERT_GT(bench.samples.size(), 1000U);
  EXPECT_LT(bench.off_path(), 1e-4);
  EXPECT_EQ(bench.controller.state(), State::kIdle);
  EXPECT_EQ(bench.controller.fault(), Fault::kNone);
}

// Stands for a planner whose optimiser never finishes: at some rows it works until it is hurried.
class Perfectionist final : public RowSource {
 public:
  Perfectionist(std::vector<Row> rows, std::size_t every, int& hurried)
      : rows_(std::move(rows)), every_(every), hurried_(hurried) {}

  bool next(Row& row) override {
    if (late_ && count_++ % every_ == 0) {
      while (!late_()) std::this_thread::yield();
      ++hurried_;
    }
    return rows_.next(row);
  }
  void hurry_when(const std::function<bool()>& late) override { late_ = late; }

 private:
  Rows rows_;
  std::size_t every_;
  int& hurried_;
  std::size_t count_ = 0;
  std::function<bool()> late_;
};

// As a restart, so that the rows pass through every wrapper that there is.
RunResult run_perfectionist(Controller& controller, double seconds, int& hurried, double& waited) {
  const std::vector<Row> rows = wave(10 / M_PI, M_PI, seconds, static_cast<int>(500 * seconds));
  Job job = job_of(rows, 0b11);
  const JobSummary checked = check_job(job, controller.machine());
  job.open = [&] { return std::make_unique<Perfectionist>(rows, 250, hurried); };
  const double start = controller.transport().now();
  return run_job(
      controller, restart_at(job, 2).job, checked,
      {.lead_in = [&] { waited = controller.transport().now() - start; }, .read_ahead = 2});
}

TEST(Hurry, NeverWhileThePcsTimeIsFree) {
  Bench bench("router");
  int hurried = 0;
  double waited = 0;
  EXPECT_TRUE(run_perfectionist(bench.controller, 2, hurried, waited).completed);
  EXPECT_EQ(hurried, 0);
}

TEST(Hurry, ASlowPcWaitsAboutASecondAndThenKeepsTheMachineFed) {
  Bench bench("router", {"plant.host_slowdown=20"});
  int hurried = 0;
  double waited = 0;
  EXPECT_TRUE(run_perfectionist(bench.controller, 8, hurried, waited).completed);
  EXPECT_EQ(hurried, 17);
  EXPECT_GT(waited, 0.5);
}

TEST(Hurry, OnARealClockToo) {
  const MachineFile file = load_machine("router", {"controller.link_timeout=2"});
  const WallClockBoard board(file);
  const std::unique_ptr<Transport> port = open_serial(board.device());
  Controller controller(*port, file.machine);
  int hurried = 0;
  double waited = 0;
  EXPECT_TRUE(run_perfectionist(controller, 1, hurried, waited).completed);
  EXPECT_EQ(hurried, 3);
  EXPECT_GT(waited, 0.5);
}

}  // namespace
}  // namespace quadrant
