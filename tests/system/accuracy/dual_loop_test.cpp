// A loop on the slide's encoder, beside the take-up.
#include "host/src/link/configuration.hpp"
#include "quadrant/operate/homing.hpp"
#include "quadrant/operate/selftest.hpp"
#include "tests/system/accuracy/unknown_lathe.hpp"
#include "tests/system/operate/stage.hpp"
#include "tests/system/stream/bench.hpp"

namespace quadrant {
namespace {

constexpr double kGoal = 0.000035;
constexpr double kAtRest = 7e-6;  // twice the dead band, and the encoders' steps
constexpr Circle kQuickCircle{.diameter = 0.125, .feed = 0.01};

TEST(DualLoop, AGapThatIsStatedATenthOutIsLearntInTheApproach) {
  const Keys screws = both_axes({"plant.#.pitch_error=0.001", "plant.#.cyclic_error=0.0001"});
  EXPECT_LT(circle_error(with_stated_gap("lathe", with_dual_loop(screws), 1.1, 0.9), kQuickCircle),
            kGoal);
  EXPECT_GT(circle_error(with_stated_gap("lathe", screws, 1.1, 0.9), kQuickCircle), 0.0004);
}

TEST(DualLoop, SoItIsWhenTheWayToTheStartHasNoReversal) {
  const Circle beyond{.diameter = 0.06, .feed = 0.005, .centre_x = -0.1, .centre_y = 0.05};
  EXPECT_LT(circle_error(with_stated_gap("lathe", with_dual_loop({}), 1.1, 1.1), beyond), kGoal);
}

TEST(DualLoop, TuneFillsInTheGapItsSlopeAndTheBreakAway) {
  const MachineFile file = tuned(load_machine("worn-lathe", with_dual_loop({})));
  const Compensation& found = file.machine.axes[0].compensation;
  const double wind_up = 115.7 / 1.5e8 / 0.0254;
  EXPECT_NEAR(found.backlash, 0.004678125 + 2 * wind_up, 5e-6);
  EXPECT_NEAR(found.backlash_table.at(1).value, 3 * 0.0002, 15e-6);
  EXPECT_NEAR(found.break_away, 0.5 * wind_up, 3e-6);
}

TEST(DualLoop, TheCircleHoldsWhileTheScrewAndTheGapGrow) {
  const Keys heat = both_axes(
      {"plant.#.heat.growth=0.003", "plant.#.heat.backlash=0.0003", "plant.#.heat.time=900"});
  Circle circle = kQuickCircle;
  circle.turns = 5;
  // By the end the screw has grown by 0.003 · (1 - exp(-196 / 900)), over a radius of 1/16 in.
  EXPECT_GT(circle_error(load_machine("lathe", heat), circle), 0.000036);
  EXPECT_LT(circle_error(load_machine("lathe", with_dual_loop(heat)), circle), 0.00002);
}

TEST(DualLoop, EachEndOfAStrokeKeepsItsOwnGap) {
  Bench bench("lathe", with_dual_loop(
                           {"axis.x.min=-0.1", "axis.x.max=0.3", "plant.x.backlash_slope=-0.002"}));
  bench.options.sample_period = 0.002;
  bench.options.peaks = {{Limits{0.015, 0.003}, Limits{0.015, 0.003}}};
  const auto worst_of_a_lap = [&] {
    bench.samples.clear();
    bench.stream(wave(0.1, 0.15, 2, 400));
    double worst = 0;
    for (const StreamSample& at : bench.samples) {
      if (at.time > 2) worst = std::max(worst, std::abs(at.error[0]));
    }
    return worst;
  };
  EXPECT_GT(worst_of_a_lap(), 0.0001);
  worst_of_a_lap();
  EXPECT_LT(worst_of_a_lap(), kGoal);
}

TEST(DualLoop, ASlideThatIsPushedTooFarIsBroughtBackFromTheOtherSide) {
  Stage lathe("lathe", with_dual_loop({"axis.x.backlash=0.007"}));
  lathe.mover.arm();
  for (const double target : {0.02, 0.0199, 0.0201, 0.01, 0.03}) {
    lathe.go({{0, target}});
    EXPECT_NEAR(lathe.slide(0), target, kAtRest);
    const double motor = lathe.twin.plant().motor(0);
    lathe.controller.wait(1);
    EXPECT_NEAR(lathe.twin.plant().motor(0), motor, 2e-6) << "it hunts at " << target;
  }
}

TEST(DualLoop, TheSlideKeepsItsPlaceThroughHomingNewSettingsAndPowerOff) {
  Stage lathe("lathe", with_dual_loop({"plant.x.pitch_error=0.01", "axis.x.min=-0.05",
                                       "axis.x.homing.method=switch",
                                       "axis.x.homing.position=-0.06", "plant.x.start=0.02"}));
  home(lathe.mover, 1);
  lathe.go({{0, 0.1}});
  EXPECT_NEAR(lathe.slide(0), 0.1, 2 * kAtRest);

  Machine changed = lathe.file.machine;
  changed.axes[0].compensation.backlash = 0.0045;
  lathe.controller.configure(changed);
  lathe.mover.arm();
  EXPECT_NEAR(lathe.position(0), lathe.slide(0), 2 * kAtRest);
  lathe.go({{0, 0.05}});
  EXPECT_NEAR(lathe.slide(0), 0.05, 2 * kAtRest);
  EXPECT_NEAR(lathe.controller.sample().motor[0], 0.05, kAtRest);
}

TEST(DualLoop, ACrossTableStillMovesTheSlide) {
  Stage lathe("lathe", with_dual_loop({"axis.x.cross.y=[[-1,-0.01],[1,0.01]]"}));
  lathe.mover.arm();
  lathe.go({{0, 0.01}, {1, 0.05}});
  EXPECT_NEAR(lathe.slide(0), 0.01 + 0.01 * 0.05, kAtRest);
}

TEST(DualLoop, AnEncoderThatIsDeadReversedOrMisscaledIsANamedFault) {
  for (const char* scale : {"0", "-508000", "254000", "560000"}) {
    Stage lathe("lathe", with_dual_loop({std::string("plant.x.slide_encoder_scale=") + scale}));
    lathe.mover.arm();
    EXPECT_EQ(failure_of([&] { lathe.go({{0, 1}}); }), "slide_slip") << scale;
    EXPECT_FALSE(lathe.twin.plant().enabled(0));
    EXPECT_LT(std::abs(lathe.slide(0)), scale[0] == '5' ? 0.3 : 0.06) << scale;
  }
}

TEST(DualLoop, AnEncoderThatIsOnlyReadTripsOnlyIfALimitIsSet) {
  Keys keys{"axis.x.slide_encoder.input=z", "axis.x.slide_encoder.scale=508000",
            "plant.x.slide_encoder_scale=0"};
  for (const char* fault : {"", "slide_slip"}) {
    Stage lathe("lathe", keys);
    lathe.mover.arm();
    EXPECT_EQ(failure_of([&] { lathe.go({{0, 0.05}}); }), fault);
    keys.emplace_back("axis.x.slide_encoder.max_slip=0.01");
  }
}

TEST(DualLoop, TheSelfTestAndTuneNameAReversedSlideEncoder) {
  Stage lathe("lathe", with_dual_loop({"plant.x.slide_encoder_scale=-508000"}));
  const std::vector<Finding> findings = test_directions(lathe.controller, [] {});
  EXPECT_FALSE(findings.at(0).passed);
  EXPECT_TRUE(findings.at(1).passed);
  EXPECT_EQ(failure_of([&] { tune(lathe.controller); }), "tuning_failed");
}

TEST(DualLoop, CalibrationGivesItTheGapAlongTheScrewAndLeavesThePitchToTheLoop) {
  const MachineFile file = load_machine(
      "lathe", with_dual_loop({"plant.x.pitch_error=0.002", "plant.x.backlash_slope=0.001"}));
  const CalibrateOptions options{.axes = 1,
                                 .gauge = Gauge::kSlideEncoders,
                                 .from = {-0.3},
                                 .to = {0.3},
                                 .points = 3,
                                 .runs = 1};
  const Compensation found = calibrated(file, options).machine.axes[0].compensation;
  const ScrewPoint end = found.screw.at(2);
  EXPECT_NEAR(found.backlash + end.forward - end.reverse, (0.004718 + 0.0003) / 1.002, 4e-6);
  EXPECT_NEAR(end.forward + end.reverse, 0, 1e-6);
}

TEST(DualLoop, ABoardWithoutSlideLoopsClosesItInLogicWithNoTakeUp) {
  const Machine machine = load_machine("lathe", with_dual_loop({})).machine;
  for (const bool in_firmware : {false, true}) {
    std::uint32_t mode = 0;
    std::vector<std::uint32_t> axis;
    for (const WireCommand& command :
         configuration_commands(machine, {.slide_loops = in_firmware}).commands) {
      const std::vector<std::uint32_t>& words = command.words;
      if (command.kind == protocol::Kind::kConfigureAxis && words[0] == 0) axis = words;
      for (std::size_t i = 0; command.kind == protocol::Kind::kWriteRegisters && i < words.size();
           i += 2) {
        if (words[i] == reg::setup::mode(0)) mode = words[i + 1];
      }
    }
    EXPECT_EQ((mode & reg::setup::kModeDualLoopMask) == 0, in_firmware);
    EXPECT_EQ(axis.at(2), in_firmware ? 2 : 0);  // the take-up's form
    EXPECT_EQ(axis.size(), in_firmware ? 24 : 14);
  }
}

}  // namespace
}  // namespace quadrant
