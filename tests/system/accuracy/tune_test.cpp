// Tuning on the twin, judged against the physics that the plant was given.
#include "tests/system/accuracy/unknown_lathe.hpp"
#include "tests/system/stream/bench.hpp"

namespace quadrant {
namespace {

using Complex = std::complex<double>;

// A motor in SI units, with the amplifier's lag.
struct Physics {
  double torque;   // at full drive
  double inertia;  // with the slide's
  double inches_per_turn;
  double lag;

  double acceleration() const { return torque / inertia * inches_per_turn / (2 * M_PI); }
};
constexpr Physics kLathe{5 * 0.05, 6e-5, 0.1 / 40, 1e-4};
constexpr double kTableArm = 0.158 * 0.0254 / (2 * M_PI);
constexpr Physics kTable{12 * 0.08, 2e-4 + 40 * kTableArm * kTableArm, 0.158, 2e-4};

// From the continuous PID and the motor's equation, with 1.5 ticks of delay.
double phase_margin(const Servo& servo, const Physics& physics) {
  for (double omega = 20;; omega *= 1.001) {
    const Complex s(0, omega);
    const Complex pid =
        servo.kp + servo.ki / s + servo.kd * s / (1.0 + s / (2 * M_PI * servo.derivative_filter));
    const Complex loop =
        pid * physics.acceleration() * std::exp(-s * 75e-6) / (s * s * (1.0 + s * physics.lag));
    if (std::abs(loop) < 1) return std::arg(-loop) * 180 / M_PI;
  }
}

struct TunedAxis {
  explicit TunedAxis(const std::string& name, std::vector<std::string> keys = {})
      : file(load_machine(name, without_gains(std::move(keys)))),
        twin(file),
        controller(twin, file.machine) {}

  static std::vector<std::string> without_gains(std::vector<std::string> keys) {
    keys.insert(keys.end(), {"axis.x.servo.kp=0", "axis.x.servo.ki=0", "axis.x.servo.kd=0"});
    return keys;
  }

  AxisTuning run() {
    TuneOptions options{.axes = 0b01};
    options.on_progress = [this](const std::string&) {
      farthest = std::max(farthest, std::abs(twin.plant().slide(0)));
    };
    return tune(controller, options).at(0);
  }

  std::string failure() {
    try {
      run();
    } catch (const MachineError& error) {
      return error.what();
    }
    return "none";
  }

  MachineFile file;
  sim::Twin twin;
  Controller controller;
  double farthest = 0;
};

void expect_true_margins(const char* name, const Physics& physics, double friction) {
  TunedAxis axis(name);
  const AxisTuning tuning = axis.run();
  EXPECT_GE(tuning.margins.phase, 45);
  EXPECT_GE(tuning.margins.gain, 6);
  EXPECT_NEAR(tuning.margins.phase, phase_margin(tuning.settings.servo, physics), 3);
  EXPECT_NEAR(tuning.settings.servo.acceleration_ff * physics.acceleration(), 1, 0.02);
  EXPECT_NEAR(tuning.settings.servo.friction_ff, friction / physics.torque, 0.003);
  EXPECT_EQ(tuning.settings.servo.filter.kind, Biquad::Kind::kNone);
  EXPECT_LT(tuning.step.overshoot, 0.3);
  EXPECT_TRUE(tuning.notes.empty());
  EXPECT_LT(axis.farthest, 0.52 * tune_range(tuning.settings));
  EXPECT_NEAR(axis.twin.plant().motor(0), 0, 0.001);
}

TEST(Tune, TheLathesMeasuredMarginsAreThoseOfItsPhysics) {
  expect_true_margins("lathe", kLathe, 0.01 + 88.96 * 0.0025 * 0.0254 / (2 * M_PI));
}

TEST(Tune, SoAreTheTablesWithItsCoarseEncoder) {
  expect_true_margins("xy-table", kTable, 0.02 + 30 * kTableArm);
}

TEST(Tune, ASharpResonanceGetsANotch) {
  TunedAxis axis("lathe", {"plant.x.resonance.frequency=400", "plant.x.resonance.share=0.6",
                           "plant.x.resonance.damping=0.015"});
  const AxisTuning tuning = axis.run();
  EXPECT_EQ(tuning.settings.servo.filter.kind, Biquad::Kind::kNotch);
  EXPECT_NEAR(tuning.settings.servo.filter.frequency, 400, 12);
  EXPECT_GE(tuning.margins.phase, 45);
  EXPECT_EQ(rewritten(axis.file, key_changes(tuning, axis.file.machine))
                .machine.axes[0]
                .servo.filter.frequency,
            tuning.settings.servo.filter.frequency);
}

TEST(Tune, AVerticalAxisIsHeldAndItsLimitsAllowForItsWeight) {
  TunedAxis axis("xy-table", {"plant.x.slide.gravity=1", "axis.x.max_acceleration=100",
                              "axis.x.stop_acceleration=150"});
  const AxisTuning tuning = axis.run();
  const double weight = 40 * 9.80665 * kTableArm / kTable.torque;
  EXPECT_NEAR(tuning.body.load, weight, 0.005);
  EXPECT_LT(tuning.settings.stop_acceleration, (1 - weight) * kTable.acceleration());
  EXPECT_LT(tuning.settings.max_acceleration, tuning.settings.stop_acceleration);
  EXPECT_LT(axis.farthest, 0.6 * tune_range(tuning.settings));
}

TEST(Tune, ADualLoopAcrossAWideGapComesToRestAfterAHardMove) {
  TunedAxis axis("lathe", {"axis.x.slide_encoder.input=z", "axis.x.slide_encoder.scale=508000",
                           "axis.x.slide_encoder.dual_loop=true"});
  const MachineFile file = rewritten(axis.file, key_changes(axis.run(), axis.file.machine));
  std::vector<Row> rows = wave(0.005, 10, 3, 30);
  rows.push_back({3, rows.back().position});
  double late_error = 0;
  const auto watch = [&](const JobSample& at) {
    if (at.time > 3) late_error = std::max(late_error, std::abs(at.error[0]));
  };
  sim::Twin twin(file);
  run_job(twin, file.machine, job_of(rows, 0b01), {.on_sample = watch});
  EXPECT_LT(late_error, 6e-6);
}

TEST(Tune, AnAxisWiredBackwardIsStoppedAtOnceAndNamed) {
  TunedAxis axis("xy-table", {"plant.x.reversed_encoder=true"});
  EXPECT_NE(axis.failure().find("axis x runs backward"), std::string::npos);
  EXPECT_EQ(axis.controller.state(), State::kDisarmed);
  axis.controller.wait(0.5);
  EXPECT_LT(std::abs(axis.twin.plant().slide(0)), 0.05);
}

TEST(Tune, AJammedAxisIsLeftOff) {
  TunedAxis axis("xy-table", {"plant.x.jam_at=0"});
  EXPECT_NE(axis.failure().find("axis x did not move"), std::string::npos);
  EXPECT_EQ(axis.controller.state(), State::kDisarmed);
}

TEST(Tune, GainsChangedUnderPowerAreNotMistakenForTheMachineFiles) {
  Bench bench("xy-table");
  Machine softer = bench.file.machine;
  softer.axes[0].servo.kp /= 2;
  bench.controller.set_gains(softer);
  EXPECT_EQ(bench.controller.state(), State::kIdle);
  EXPECT_EQ(bench.controller.status().fingerprint, 0U);
}

}  // namespace
}  // namespace quadrant
