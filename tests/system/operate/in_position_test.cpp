// A move is done when its motors are in position, and is otherwise a fault with a name.
#include "quadrant/operate/condition.hpp"
#include "quadrant/operate/homing.hpp"
#include "quadrant/operate/remote.hpp"
#include "quadrant/operate/run_moves.hpp"
#include "quadrant/operate/scan.hpp"
#include "quadrant/run/circle.hpp"
#include "tests/system/operate/stage.hpp"

namespace quadrant {
namespace {

using Keys = std::vector<std::string>;
constexpr double kTableCount = 0.158 / 800;

// Each is far shorter than the table's following error of 0.5 in.
const std::vector<std::pair<const char*, std::function<void(Stage&)>>>& short_motions() {
  static const std::vector<std::pair<const char*, std::function<void(Stage&)>>> motions{
      {"move", [](Stage& s) { run_moves(s.controller, {{0, 0.02}}); }},
      {"remote",
       [](Stage& s) {
         s.mover.arm();
         answer_remote(s.mover, "P X + 100");
       }},
      {"scan",
       [](Stage& s) {
         const Points points = grid_points({{0, 0.02, 0.01, 2}}, false, s.file.machine);
         Scan(s.file.machine, s.twin, points, {}).run(s.mover);
       }},
      {"job",
       [](Stage& s) {
         const Job job = circle_job({.diameter = 0.04, .feed = 0.5}, s.file.machine);
         run_job(s.controller, job, check_job(job, s.file.machine));
       }},
  };
  return motions;
}

TEST(InPosition, AJamAtFullDriveIsALockedRotorOfTheMoveThatMetIt) {
  for (const auto& [name, motion] : short_motions()) {
    Stage table("xy-table", {"plant.x.jam_at=0"});
    EXPECT_EQ(failure_of([&] { motion(table); }), "locked_rotor") << name;
    EXPECT_FALSE(table.twin.plant().enabled(0)) << name;
  }
}

TEST(InPosition, AJamThatNothingElseNoticesIsALatchedFault) {
  for (const char* key : {"axis.x.servo.locked_rotor_time=0", "plant.x.enable_active_low=true"}) {
    for (const auto& [name, motion] : short_motions()) {
      SCOPED_TRACE(testing::Message() << name << " with " << key);
      // The loop is too soft to reach full drive.
      Stage table("xy-table", {"plant.x.jam_at=0", "axis.x.servo.kp=30", "axis.x.servo.ki=0", key});
      EXPECT_EQ(failure_of([&] { motion(table); }), "not_in_position");
      EXPECT_EQ(table.controller.fault(), Fault::kNotInPosition);
      EXPECT_EQ(table.controller.status().fault_axes, 1U);
      EXPECT_EQ(failure_of([&] { table.go({{1, 0.1}}); }), "not_in_position");
    }
  }
}

TEST(InPosition, AJamOfAFewCountsIsFoundByTheIntegrator) {
  for (const auto& [key, fault] : {std::pair{"axis.x.servo.locked_rotor_time=0.5", "locked_rotor"},
                                   {"axis.x.servo.locked_rotor_time=0", "not_in_position"}}) {
    Stage table("xy-table", {"plant.x.jam_at=0", key});
    EXPECT_EQ(failure_of([&] { run_moves(table.controller, {{0, 5 * kTableCount}}); }), fault);
  }
}

TEST(InPosition, AJamAtTheEndOfAJobOrOfHomingIsAFault) {
  const Keys keys{"axis.x.servo.locked_rotor_time=0", "plant.x.start=-11.9",
                  "axis.x.homing.method=switch", "axis.x.homing.position=-12.1"};
  Stage table("xy-table", keys);
  table.mover.on_poll = [&] { table.twin.plant().set_jammed(0, table.mover.homed() != 0); };
  EXPECT_EQ(failure_of([&] { home(table.mover, 1); }), "not_in_position");

  Stage other("xy-table", keys);
  const Job job = circle_job({.diameter = 0.2, .feed = 0.5}, other.file.machine);
  const RunOptions jam_late{.on_sample = [&](const JobSample& sample) {
    if (sample.time > 0.9) other.twin.plant().set_jammed(0, true);
  }};
  const JobSummary checked = check_job(job, other.file.machine);
  EXPECT_EQ(failure_of([&] { run_job(other.controller, job, checked, jam_late); }),
            "not_in_position");
}

TEST(InPosition, AHealthyMoveEndsOnItsCountAndSoon) {
  Stage table("xy-table");
  table.mover.arm();
  table.mover.move({{0, 2}, {1, -1}});
  while (table.mover.busy()) table.mover.poll(1);
  const double command_ended = table.twin.now();
  table.mover.wait();
  EXPECT_NEAR(table.twin.plant().motor(0), 2, 2 * kTableCount);
  EXPECT_NEAR(table.twin.plant().motor(1), -1, 2 * kTableCount);
  EXPECT_LT(table.twin.now() - command_ended, 0.2);
}

TEST(InPosition, WornAndLooselyTunedMachinesPass) {
  const std::vector<std::pair<const char*, Keys>> machines{
      {"xy-table", {"plant.x.stiction=1"}},
      {"xy-table", {"plant.x.stiction=4", "plant.x.backlash=0.004", "axis.x.backlash=0.004"}},
      {"xy-table", {"axis.x.servo.ki=0", "plant.x.stiction=1", "plant.x.slide.friction=200"}},
      {"xy-table", {"axis.x.servo.ki=20", "axis.x.servo.kp=30", "axis.x.servo.friction_ff=0"}},
      {"xy-table", {"axis.x.servo.ki=0", "plant.x.slide.gravity=1"}},
      {"lathe", {"plant.x.stiction=0.5", "plant.x.resonance.frequency=400"}},
      {"lathe", {"plant.x.stiction=3", "plant.x.motor.friction=0.02"}},
      {"lathe",
       {"axis.x.slide_encoder.input=z", "axis.x.slide_encoder.scale=508000",
        "axis.x.slide_encoder.dual_loop=true", "plant.x.stiction=0.5", "axis.x.servo.kp=6000",
        "axis.x.servo.ki=15000"}},
      {"cutter", {"plant.x.stiction=1"}},
  };
  for (const auto& [name, keys] : machines) {
    Stage stage(name, keys);
    stage.mover.arm();
    const double count = 1 / stage.file.machine.axes[0].scale;
    for (const double counts : {3000, -7, 2, 40, -1500}) {
      EXPECT_EQ(failure_of([&] { stage.go({{0, counts * count, true}}); }), "")
          << name << " with " << keys.front() << ", by " << counts;
    }
  }
}

TEST(InPosition, ADualLoopWaitsForItsSlideToCrossAGapThatItWasNotToldOf) {
  Stage lathe("lathe", {"axis.x.slide_encoder.input=z", "axis.x.slide_encoder.scale=508000",
                        "axis.x.slide_encoder.dual_loop=true", "axis.x.backlash=0"});
  lathe.mover.arm();
  for (const double target : {0.002, 0.0015}) {
    lathe.go({{0, target}});
    EXPECT_NEAR(lathe.slide(0), target, 7e-6);
  }
}

TEST(InPosition, TheWindowAndItsTimeAreTheUsersToSet) {
  const auto jammed_move = [](const char* key) {
    Stage table("xy-table", {"plant.x.jam_at=0", "axis.x.servo.locked_rotor_time=0",
                             "axis.x.servo.ki=0", "axis.x.servo.kp=30", key});
    table.mover.arm();
    const double start = table.twin.now();
    const std::string fault = failure_of([&] { table.go({{0, 0.02}}); });
    return std::pair{fault, table.twin.now() - start};
  };
  EXPECT_EQ(jammed_move("axis.x.in_position=0.021").first, "");
  EXPECT_EQ(jammed_move("axis.x.in_position=0.019").first, "not_in_position");
  EXPECT_EQ(jammed_move("axis.x.in_position_time=0").first, "");
  // The move itself takes 2 √(0.02 / 50) s.
  EXPECT_NEAR(jammed_move("axis.x.in_position_time=3").second, 3.04, 0.05);
}

TEST(InPosition, AStepperIsJudgedByItsEncoder) {
  const Keys keys{"axis.x.stepper.encoder_scale=1000", "axis.x.stepper.stall_distance=1",
                  "axis.x.in_position=0.02"};
  Stage router("router", keys);
  router.mover.arm();
  router.go({{0, 5}});
  router.twin.plant().set_jammed(0, true);
  EXPECT_EQ(failure_of([&] { router.go({{0, 5.1}}); }), "not_in_position");
}

TEST(InPosition, LostStepsAreMadeUpBeforeTheMoveIsDone) {
  Stage router("router", {"axis.x.stepper.encoder_scale=1000", "axis.x.stepper.stall_distance=1",
                          "axis.x.stepper.correct_stall=true"});
  router.mover.arm();
  router.twin.plant().set_jammed(0, true);
  router.mover.move({{0, 0.1}});
  while (router.mover.busy()) router.mover.poll(1);
  router.twin.plant().set_jammed(0, false);
  router.mover.wait();
  EXPECT_NEAR(router.slide(0), 0.1, 1.01 / 400);
}

TEST(InPosition, AStopEndsTheWait) {
  Stage table("xy-table", {"plant.x.jam_at=0", "axis.x.servo.locked_rotor_time=0"});
  table.mover.arm();
  const double stop_at = table.twin.now() + 0.3;
  table.mover.on_poll = [&] {
    if (table.twin.now() > stop_at) table.controller.stop();
  };
  EXPECT_THROW(table.go({{0, 0.02}}), Interrupted);
  EXPECT_LT(table.twin.now(), stop_at + 0.05);
}

}  // namespace
}  // namespace quadrant
