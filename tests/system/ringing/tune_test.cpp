// Finding a simulated frame's ringing by shaking it, through the library and the program.
#include <algorithm>

#include "sim/twin/twin.hpp"
#include "tests/host/tune/recordings.hpp"
#include "tests/system/program.hpp"

namespace quadrant {
namespace {

using Keys = std::vector<std::string>;

struct Shaken {
  Shaken(const char* machine, Keys keys, const Mode& frame)
      : file(load_machine(machine, with_frame(std::move(keys), frame))),
        twin(file),
        controller(twin, file.machine) {
    options.axes = 1;
  }

  static Keys with_frame(Keys keys, const Mode& frame) {
    keys.push_back(fmt::format("plant.x.frame.frequency={}", frame.frequency));
    keys.push_back(fmt::format("plant.x.frame.damping={}", frame.damping));
    return keys;
  }

  AxisRinging measure() { return measure_ringing(controller, file.machine, options).at(0); }

  MachineFile file;
  sim::Twin twin;
  Controller controller;
  RingingOptions options;
};

void expect_mode(const AxisRinging& ringing, const Mode& frame) {
  ASSERT_EQ(ringing.modes.size(), 1U);
  EXPECT_NEAR(ringing.modes[0].frequency, frame.frequency, 0.01 * frame.frequency);
  EXPECT_NEAR(ringing.modes[0].damping, frame.damping, 0.1 * frame.damping);
  EXPECT_NEAR(ringing.modes[0].share, 1, 0.1);
}

TEST(Shaking, TheFrameIsFoundOnEveryKindOfAxis) {
  const std::vector<std::tuple<const char*, Keys, Mode>> cases{
      {"router", {"plant.instrument_noise=1um", "plant.x.backlash=0.1"}, {9, 0.02}},
      {"router", {"kinematics.kind=corexy", "axis.y.max_acceleration=400"}, {52, 0.08}},
      {"xy-table", {}, {31, 0.15}}};
  for (const auto& [machine, keys, frame] : cases) {
    SCOPED_TRACE(frame.frequency);
    expect_mode(Shaken(machine, keys, frame).measure(), frame);
  }
}

TEST(Shaking, ASlideEncoderSeesItThroughAWornScrew) {
  Shaken shaken(
      "router",
      {"axis.a.kind=unused", "axis.x.slide_encoder.input=a", "axis.x.slide_encoder.scale=-200",
       "plant.x.cyclic_error=0.02", "plant.x.pitch_error=0.002"},
      {27, 0.04});
  shaken.options.use_instrument = false;
  const AxisRinging ringing = shaken.measure();
  EXPECT_EQ(ringing.sensor, RingingSensor::kSlideEncoder);
  expect_mode(ringing, {27, 0.04});
}

TEST(Shaking, ItKeepsTheLimitsAndTheTravelAndEndsWhereItBegan) {
  // The setpoint at every 40th tick, 2 ms apart. It has 16 bits below a step.
  std::vector<double> path;
  int ticks = 0;
  Shaken shaken("router", {"axis.x.min=0", "axis.x.max=300"}, {40, 0.05});
  shaken.twin.watch_ticks([&](double, const sim::Probe& probe) {
    const sim::AxisProbe& x = probe.axes[0];
    if (ticks++ % 40 != 0) return;
    path.push_back((static_cast<std::int32_t>(x.position) + x.fraction * 0x1p-16) / 400);
  });
  shaken.measure();
  EXPECT_GE(std::ranges::min(path), -1e-4);
  EXPECT_LE(std::ranges::max(path), 35);
  EXPECT_NEAR(path.back(), 0, 0.0025);
  for (const double limit : {100, 1000, 50'000}) {
    for (std::size_t i = 0; i + 1 < path.size(); ++i) path[i] = (path[i + 1] - path[i]) / 0.002;
    path.pop_back();
    EXPECT_LT(std::max(-std::ranges::min(path), std::ranges::max(path)), limit);
  }
}

TEST(Shaking, AnOldShaperIsOffAndTheNewOneTakesThePeakAway) {
  const AxisRinging ringing =
      Shaken("router", {"axis.x.shaper.kind=ei", "axis.x.shaper.frequency=32"}, {30, 0.05})
          .measure();
  ASSERT_TRUE(ringing.after_is_measured);
  const auto peak = std::ranges::max_element(ringing.before.amplitude);
  EXPECT_NEAR(*peak, 1 / (2 * 0.05), 1);
  const auto there = std::ranges::lower_bound(ringing.after.frequency, 29.7);
  EXPECT_LT(ringing.after.amplitude.at(there - ringing.after.frequency.begin()), 0.2);
  // At twice its frequency the frame passes 1 / (2² - 1) of the motion.
  const auto twice = std::ranges::lower_bound(ringing.before.frequency, 60);
  EXPECT_NEAR(ringing.before.amplitude.at(twice - ringing.before.frequency.begin()), 0.333, 0.06);
}

TEST(Shaking, AShaperThatTheBoardCannotHoldIsNotSwitchedOn) {
  Shaken shaken("router",
                {"axis.y.shaper.kind=zvd", "axis.y.shaper.frequency=2", "axis.z.shaper.kind=zvd",
                 "axis.z.shaper.frequency=2"},
                {30, 0.05});
  const AxisRinging ringing = shaken.measure();
  EXPECT_FALSE(ringing.after_is_measured);
  const std::string text = rewrite_machine(shaken.file, key_changes(ringing));
  const Shaper shaper = read_machine(InputFile::from_memory("new", text)).machine.axes[0].shaper;
  EXPECT_EQ(shaper.kind, ShaperKind::kNone);
  EXPECT_NEAR(shaper.frequency, 30, 0.3);
}

class TuneCommand : public ProgramTest {
 protected:
  Shaper shaper(int axis) const { return load_machine(path("new.toml")).machine.axes[axis].shaper; }
  bool has(const std::string& name, const std::string& text) const {
    return read(name).find(text) != std::string::npos;
  }
};

TEST_F(TuneCommand, AStepperThatRingsGetsAShaperAndOneThatDoesNotGetsNone) {
  const Outcome run = quadrant(
      "tune -m router --axis x --axis y --set plant.x.frame.frequency=35 -o new.toml "
      "--report page.html --json");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_NEAR(run.number("frequency_hz"), 35, 0.2);
  EXPECT_EQ(shaper(0).kind, ShaperKind::kZvd);
  EXPECT_NEAR(shaper(0).frequency, 35, 0.2);
  EXPECT_NEAR(shaper(0).damping, 0.05, 0.005);
  EXPECT_EQ(shaper(1).kind, ShaperKind::kNone);
  EXPECT_TRUE(has("page.html", "(measured)") && has("page.html", "none was found"));
}

TEST_F(TuneCommand, ARecordingNeedsNoConnection) {
  write("knock.csv", recording_of({{48, 0.07}}, knocks(), {.column = 1}));
  const Outcome run = quadrant(
      "tune -m router --accelerometer knock.csv --on /no/such/port -o new.toml --report page.html");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_NEAR(shaper(1).frequency, 48, 0.2);
  EXPECT_EQ(shaper(0).kind, ShaperKind::kNone);
  EXPECT_TRUE(has("page.html", "(predicted)"));
}

}  // namespace
}  // namespace quadrant
