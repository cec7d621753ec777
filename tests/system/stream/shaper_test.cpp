// Input shaping in the firmware. The shapers' formulas are those of Singer and Seering.
#include <complex>

#include "host/src/link/configuration.hpp"
#include "quadrant/operate/homing.hpp"
#include "tests/system/operate/stage.hpp"
#include "tests/system/stream/bench.hpp"

namespace quadrant {
namespace {

using Keys = std::vector<std::string>;

constexpr double kUnit = 1.0 / 400 / 65536;  // of the router's commands, in mm

// With no damping, ZVD is 1/4, 1/2 and 1/4 half a period apart, and ZV is 1/2 and 1/2.
Keys shaped(const std::string& axis, const std::string& kind, double frequency, Keys keys = {}) {
  const std::string table = "axis." + axis + ".shaper.";
  keys.insert(keys.end(), {table + "kind=" + kind, table + "frequency=" + std::to_string(frequency),
                           table + "damping=0"});
  return keys;
}

// Neither half period is a whole number of cycles. The mean delay is that of x.
constexpr double kHalfX = 0.5 / 23;
constexpr double kHalfY = 0.5 / 37;
Keys unlike_shapers(const Keys& keys = {}) {
  return shaped("x", "zvd", 23, shaped("y", "zv", 37, keys));
}

// What is left swinging in an undamped mode that an axis's commands have driven.
template <class Samples>
double ringing(const Samples& samples, int axis, double frequency) {
  std::complex<double> sum;
  for (std::size_t n = 1; n < samples.size(); ++n) {
    const double time = (samples[n].cycle - samples[0].cycle) * kCycle;
    sum += (samples[n].command[axis] - samples[n - 1].command[axis]) *
           std::polar(1.0, 2 * M_PI * frequency * time);
  }
  return std::abs(sum);
}

double wave_at(double t) { return 4 * (1 - std::cos(10 * std::clamp(t, 0.0, 0.3 * M_PI))); }

TEST(Shaper, TheCommandIsTheSumOfTheDelayedCopiesOnEachAxisOfTheCarriage) {
  for (const char* kinematics : {"kinematics.kind=cartesian", "kinematics.kind=corexy"}) {
    Bench bench("router", unlike_shapers({kinematics}));
    const StreamResult result = bench.stream(wave(4, 10, 3, 900));
    EXPECT_NEAR(result.duration, 0.3 * M_PI + 2 * kHalfX, 4 * kCycle);
    for (const StreamSample& sample : bench.samples) {
      const double t = sample.time - kHalfX;
      const double x = (wave_at(t + kHalfX) + 2 * wave_at(t) + wave_at(t - kHalfX)) / 4;
      const double y = (wave_at(t + kHalfY / 2) + wave_at(t - kHalfY / 2)) / 4;
      // A straight line between two cycles is off by a·dt²/8 at most.
      ASSERT_NEAR(sample.command[0], x, 3e-6) << kinematics << sample.time;
      ASSERT_NEAR(sample.command[1], y, 3e-6) << kinematics << sample.time;
    }
    EXPECT_EQ(bench.controller.sample().command, (Axes{8, 4, 0, 0}));
  }
}

TEST(Shaper, StaysInTuneThroughOverridesAndAHold) {
  const auto left = [](const Keys& keys) {
    Bench bench("router", keys);
    int step = 0;
    bench.options.on_progress = [&](const StreamProgress& progress) {
      if (step == 0 && progress.path_time > 0.1) ++step, bench.controller.set_feed_override(0.6);
      if (step == 1 && progress.path_time > 0.4) ++step, bench.controller.hold();
      if (step == 2 && bench.controller.state() == State::kHeld) {
        const Axes held = bench.controller.sample().command;
        bench.controller.wait(0.1);
        EXPECT_EQ(bench.controller.sample().command, held);
        EXPECT_NEAR(held[1], held[0] / 2, 1e-6);
        ++step, bench.controller.set_feed_override(1.3), bench.controller.resume();
      }
    };
    EXPECT_TRUE(bench.stream(wave(4, 10, 3, 300)).completed);
    EXPECT_EQ(step, 3);
    return std::array{ringing(bench.samples, 0, 23), ringing(bench.samples, 1, 37)};
  };
  const auto plain = left({});
  const auto with_shapers = left(unlike_shapers());
  EXPECT_LT(with_shapers[0], plain[0] / 500);
  EXPECT_LT(with_shapers[1], plain[1] / 500);
}

TEST(Shaper, OutputsAndLinesChangeWhereTheShapedPositionPassesTheirRow) {
  Bench bench("router", unlike_shapers());
  // At 20 mm/s from x = 1 to 9, with the output on from 3 to 7.
  std::vector<Row> rows{{}};
  for (const double x : {1, 3, 7, 9}) rows.push_back({x == 7 ? 0.2 : 0.1, {x}, {20}});
  rows.push_back({0.1, {10}, {}});
  rows[3].outputs = 1;
  bench.stream(rows);
  constexpr double kWithin = 2 * 20 * kCycle;
  int inside = 0;
  for (const StreamSample& sample : bench.samples) {
    const double depth = 2 - std::abs(sample.command[0] - 5);
    if (std::abs(depth) < kWithin) continue;
    inside += depth > 0 ? 1 : 0;
    ASSERT_EQ(sample.outputs, depth > 0 ? 1 : 0) << sample.command[0];
    ASSERT_EQ(sample.line == 4, depth > 0) << sample.command[0];
  }
  EXPECT_GT(inside, 400);
}

TEST(Shaper, ATakeUpIsCentredOnTheShapedReversal) {
  Bench bench("router", unlike_shapers({"axis.x.backlash=0.05"}));
  bench.stream(wave(2, 10, 2, 200));
  const auto turn =
      std::ranges::max_element(bench.samples, {}, [](auto& s) { return s.command[0]; });
  const auto offset = [](const Sample& s) { return s.motor[0] + s.error[0] - s.command[0]; };
  EXPECT_NEAR(offset(turn[-500]), 0.025, 1e-4);
  EXPECT_NEAR(offset(*turn), 0, 0.002);
  EXPECT_NEAR(offset(turn[500]), -0.025, 1e-4);
}

TEST(Shaper, APauseIsNotReportedUntilTheMachineRests) {
  Bench bench("router", shaped("x", "zvd", 5));
  std::vector<Row> rows{{}, {0.2, {5}, {}}, {0.2, {}, {}}};
  rows[1].pause = true;
  bench.options.on_pause = [&] {
    EXPECT_EQ(bench.controller.sample().command[0], 5);
    return true;
  };
  EXPECT_TRUE(bench.stream(rows).completed);
}

TEST(Shaper, MovesAndJogsDoNotRingAndEndExactly) {
  for (const char* kinematics : {"kinematics.kind=cartesian", "kinematics.kind=corexy"}) {
    const auto left = [](const Keys& keys) {
      Stage stage("router", keys);
      stage.mover.arm();
      stage.record(kCycle);
      stage.go({{0, 3.5}, {1, -1.25}});
      EXPECT_EQ(stage.controller.sample().command, (Axes{3.5, -1.25, 0, 0}));
      stage.mover.run(0, -30, 0.11);
      stage.mover.wait();
      stage.controller.wait(0.02);
      return std::array{ringing(stage.samples, 0, 23), ringing(stage.samples, 1, 37)};
    };
    const auto plain = left({kinematics});
    const auto with_shapers = left(unlike_shapers({kinematics}));
    EXPECT_LT(with_shapers[0], plain[0] / 200) << kinematics;
    EXPECT_LT(with_shapers[1], plain[1] / 200) << kinematics;
  }
}

TEST(Shaper, ABreakpointFiresAtTheShapedPosition) {
  Stage stage("router", shaped("x", "zvd", 10));
  stage.mover.arm();
  const PulseWatcher watcher(stage.twin, 2, 0);
  stage.mover.set_breakpoint(0, 5, 1 << 2);
  stage.go({{.axis = 0, .position = 10, .speed = 20}});
  ASSERT_EQ(watcher.slides.size(), 1U);
  EXPECT_NEAR(watcher.slides[0], 5, 0.02);
}

TEST(Shaper, RoundingKeepsASteadyJogWithinAUnit) {
  Stage stage("router", shaped("x", "ei", 31, {"axis.x.max_jerk=0"}));
  stage.mover.arm();
  stage.mover.run(0, 33.333, 1);
  stage.controller.wait(0.2);
  stage.record(kCycle);
  stage.controller.wait(0.2);
  EXPECT_LE(stage.peak(0, 2, 1) * stage.period * stage.period, 4 * kUnit);
}

TEST(Shaper, MotionThatADisarmCutShortDoesNotComeOutLater) {
  Stage stage("router", shaped("x", "zvd", 5));
  stage.mover.arm();
  stage.mover.run(0, 20, 1);
  stage.controller.wait(0.3);
  stage.controller.disarm();
  stage.mover.arm();
  const double from = stage.position(0);
  stage.record();
  stage.go({{0, from - 1}});
  for (const Sample& sample : stage.samples) ASSERT_LE(sample.command[0], from);
  EXPECT_NEAR(stage.position(0), from - 1, kUnit);
}

TEST(Shaper, HomingRunsNoFartherPastItsSwitch) {
  const auto farthest = [](Keys keys) {
    keys.emplace_back("plant.x.start=5");
    Stage stage("gantry", keys);
    stage.mover.arm();
    double least = 0;
    stage.twin.watch_ticks(
        [&](double, const sim::Probe&) { least = std::min(least, stage.slide(0)); });
    home(stage.mover, 1);
    stage.twin.watch_ticks({});
    return std::array{least, stage.slide(0)};
  };
  const auto plain = farthest({});
  const auto with_shaper = farthest(shaped("x", "zvd", 8));
  EXPECT_NEAR(with_shaper[0], plain[0], 0.05);
  EXPECT_NEAR(with_shaper[1], plain[1], 0.01);
}

TEST(Shaper, WhatABoardCannotHoldIsRefusedByName) {
  const Keys slow = shaped("x", "zvd", 2, shaped("y", "zvd", 2));
  EXPECT_NE(failure_of([&] { Bench("router", slow); }).find("raise the lowest shaper.frequency"),
            std::string::npos);
  const Machine machine = load_machine("router", shaped("y", "zv", 40)).machine;
  EXPECT_TRUE(failure_of([&] {
                configuration_commands(machine, {.kinematics = true});
              }).starts_with("axis.y.shaper needs"));
}

TEST(Shaper, AMachineThatLeavesTheFirmwareNoTimeForItIsRefused) {
  Machine machine = load_machine("router", unlike_shapers()).machine;
  for (Axis& axis : machine.axes) axis.compensation.backlash = 0.02;
  machine.axes[0].stepper.encoder_scale = 1000;
  EXPECT_EQ(failure_of([&] { configuration_commands(machine); }), "");
  for (const int i : {0, 1}) machine.axes[i].second_motor = SecondMotor{.max_rack = 5};
  machine.axes[0].compensation.cross = {{1, {{0, 0}, {10, 0.01}}}, {2, {{0, 0}, {10, 0.01}}}};
  EXPECT_NE(failure_of([&] { configuration_commands(machine); }).find("setpoint cycle"),
            std::string::npos);
}

TEST(Shaper, UnsoundTapsAreRefused) {
  Stage stage("router", shaped("x", "zv", 40));
  const auto load_with = [&](std::uint32_t index, std::uint32_t word) {
    const auto commands =
        configuration_commands(stage.file.machine, stage.controller.board()).commands;
    return failure_of([&] {
      for (const WireCommand& command : commands) {
        if (&command == &commands.back())
          stage.controller.call(protocol::Kind::kWriteTables, {index, word});
        stage.controller.call(command.kind, command.words);
      }
    });
  };
  EXPECT_EQ(load_with(1, 0), "");           // the first delay, as it is
  EXPECT_EQ(load_with(0, 7), "refused");    // too many taps
  EXPECT_EQ(load_with(1, 99), "refused");   // out of order
  EXPECT_EQ(load_with(3, ~0U), "refused");  // beyond the delay line
  EXPECT_EQ(load_with(7, 1), "refused");    // weights that do not add up to 1
}

}  // namespace
}  // namespace quadrant
