// The Verilated SoC: how fast it simulates, how many rows it takes, and how busy its CPU gets.
// Only the first depends on the PC; the others are counted in the design's own clocks.
#include <benchmark/benchmark.h>

#include <cmath>
#include <utility>
#include <vector>

#include "quadrant/link/controller.hpp"
#include "quadrant/operate/mover.hpp"
#include "sim/rtl/rtl_runner.hpp"
#include "tests/system/rtl/swinging_rows.hpp"

namespace quadrant::sim {
namespace {

// Six motors, with every compensation that the firmware has on each: a gap that varies, a screw
// table, a cross table for each other axis, and stall correction.
MachineFile with_everything_on() {
  MachineFile file = load_machine("router");
  for (int i = 0; i < kAxes; ++i) {
    Axis& axis = file.machine.axes[i];
    axis = file.machine.axes[0];
    axis.max_acceleration = 10'000;
    axis.stop_acceleration = 15'000;
    axis.max_jerk = 0;
    axis.enable_delay = 0;
    axis.stepper = {.encoder_scale = 1000, .stall_distance = 1, .correct_stall = true};
    axis.compensation = {.backlash = 0.02,
                         .backlash_table = {{-10, 0}, {0, 0.002}, {10, 0}},
                         .screw = {{-10, 0.01, 0.012}, {0, 0, 0}, {10, -0.02, -0.02}}};
    for (int source = 0; source < kAxes; ++source) {
      if (source == i) continue;
      axis.compensation.cross.push_back({source, {{-10, 0.01}, {0, 0}, {10, 0.02}}});
    }
  }
  for (const int i : {0, 1}) {
    Axis& axis = file.machine.axes[i];
    axis.second_motor = {.stepper = axis.stepper, .compensation = axis.compensation, .max_rack = 5};
  }
  return file;
}

MachineFile with_four_motors() {
  MachineFile file = with_everything_on();
  for (Axis& axis : file.machine.axes) axis.second_motor.reset();
  return file;
}

MachineFile with_no_compensation() {
  MachineFile file = with_four_motors();
  for (Axis& axis : file.machine.axes) {
    axis.compensation = {};
    axis.stepper = {};
  }
  return file;
}

double worst_cycle_percent(const Controller& controller) {
  return 100 * controller.status().worst_cycle_clocks / (controller.cycle_time() * kClockRate);
}

struct Streamed {
  std::vector<StreamSample> samples;
  StreamResult result;
  double worst_cycle_percent = 0;
};

Streamed stream(const MachineFile& file, const Swing& swing) {
  RtlRunner rtl(file);
  Controller controller(rtl, file.machine);
  controller.arm();
  SwingingRows rows(swing, controller.sample().command);
  Streamed streamed;
  streamed.result = controller.stream(
      rows, {.on_sample = [&](const StreamSample& sample) { streamed.samples.push_back(sample); }});
  streamed.worst_cycle_percent = worst_cycle_percent(controller);
  return streamed;
}

Swing swing_at(double rows_a_second, double duration) {
  return {.duration = duration,
          .row_time = 1 / rows_a_second,
          .amplitude = 0.5,
          .half_turns = {5, 4, 6, 3}};
}

void RtlClocks(benchmark::State& state) {
  const MachineFile file =
      load_machine("lathe", {"axis.x.enable_delay=0", "axis.y.enable_delay=0"});
  double clocks = 0;
  for ([[maybe_unused]] auto run : state) {
    RtlRunner rtl(file);
    Controller controller(rtl, file.machine);
    controller.arm();
    SwingingRows rows({.duration = 0.2, .amplitude = 1e-4, .half_turns = {2, 1}},
                      controller.sample().command);
    controller.stream(rows, {.on_sample = [](const StreamSample&) {}});
    clocks += rtl.now() * kClockRate;
  }
  state.counters["clocks_per_second"] = benchmark::Counter(clocks, benchmark::Counter::kIsRate);
}

// The table asks for more rows than can be carried, so the time base slows to what can. The count
// leaves out the start and the end, where the queue's own rows would flatter it.
void measure_row_rate(benchmark::State& state, const MachineFile& file, const char* counter) {
  for ([[maybe_unused]] auto run : state) {
    const std::vector<StreamSample> samples = stream(file, swing_at(20'000, 0.2)).samples;
    const StreamSample& from = samples[samples.size() * 3 / 10];
    const StreamSample& to = samples[samples.size() * 8 / 10];
    state.counters[counter] = static_cast<double>(to.line - from.line) / (to.time - from.time);
    state.counters["telemetry_hz"] = static_cast<double>(samples.size() - 1) / samples.back().time;
  }
}

void RowRate(benchmark::State& state) {
  measure_row_rate(state, with_no_compensation(), "rows_per_second");
}

void RowRateWithEverythingOn(benchmark::State& state) {
  measure_row_rate(state, with_everything_on(), "loaded_rows_per_second");
}

void RowRateWithFourMotors(benchmark::State& state) {
  measure_row_rate(state, with_four_motors(), "four_motors_rows_per_second");
}

// A table that starts and ends in motion makes the time base ramp, which is its dearest path.
void WorstCycle(benchmark::State& state) {
  Swing swing = swing_at(5000, 0.3);
  swing.phase = 1;
  for ([[maybe_unused]] auto run : state) {
    const Streamed streamed = stream(with_everything_on(), swing);
    state.counters["worst_cycle_percent"] = streamed.worst_cycle_percent;
    state.counters["starved_s"] = streamed.result.starved_time;
    state.counters["four_motors_cycle_percent"] =
        stream(with_four_motors(), swing).worst_cycle_percent;
  }
}

// A hold and a resume, in a table that starts and ends in motion.
double held_cycle_percent(MachineFile file, bool shaped) {
  for (Axis& axis : file.machine.axes) {
    axis.max_jerk = 5e6;
    if (shaped) axis.shaper = {ShaperKind::kZvd, 47};
  }
  RtlRunner rtl(file);
  Controller controller(rtl, file.machine);
  controller.arm();
  Swing swing = swing_at(1000, 0.15);
  swing.phase = 1;
  SwingingRows rows(swing, controller.sample().command);
  bool held = false;
  const auto hold_once = [&](const StreamProgress& progress) {
    if (progress.path_time > 0.05 && !std::exchange(held, true)) controller.hold();
    if (controller.state() == State::kHeld) controller.resume();
  };
  controller.stream(rows, {.on_sample = [](const StreamSample&) {}, .on_progress = hold_once});
  return worst_cycle_percent(controller);
}

void WorstCycleOfAHold(benchmark::State& state) {
  for ([[maybe_unused]] auto run : state) {
    state.counters["jerk_cycle_percent"] = held_cycle_percent(with_no_compensation(), false);
    state.counters["shaped_cycle_percent"] = held_cycle_percent(with_no_compensation(), true);
    state.counters["loaded_jerk_cycle_percent"] = held_cycle_percent(with_everything_on(), false);
    MachineFile fullest = with_four_motors();
    for (Axis& axis : fullest.machine.axes) axis.compensation.cross.resize(1);
    state.counters["loaded_shaped_cycle_percent"] = held_cycle_percent(fullest, true);
  }
}

void WorstCycleOfMoves(benchmark::State& state) {
  const MachineFile file = with_everything_on();
  for ([[maybe_unused]] auto run : state) {
    RtlRunner rtl(file);
    Controller controller(rtl, file.machine);
    Mover mover(controller);
    mover.arm();
    controller.start_telemetry(1e-3, [](const Sample&) {});
    for (const double to : {1.0, 0.0}) {
      mover.move({{0, to}, {1, to}, {2, -to}, {3, to}});
      mover.wait();
    }
    state.counters["move_cycle_percent"] = worst_cycle_percent(controller);
  }
}

// Two dual loops, which are all that four encoder inputs allow, through take-ups.
void WorstCycleOfDualLoops(benchmark::State& state) {
  MachineFile file = load_machine("lathe", {"axis.x.enable_delay=0", "axis.y.enable_delay=0"});
  for (const int i : {0, 1}) file.machine.axes[i].slide_encoder = {i + 2, 508'000, true};
  for ([[maybe_unused]] auto run : state) {
    RtlRunner rtl(file);
    Controller controller(rtl, file.machine);
    Mover mover(controller);
    mover.arm();
    controller.start_telemetry(1e-3, [](const Sample&) {});
    for (const double to : {0.001, 0.0}) {
      mover.move({{0, to}, {1, -to}});
      mover.wait();
    }
    state.counters["dual_loop_cycle_percent"] = worst_cycle_percent(controller);
    state.counters["dual_loop_error_uin"] = 1e6 * controller.sample().error[0];
  }
}

BENCHMARK(RtlClocks)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(RowRate)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(RowRateWithEverythingOn)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(RowRateWithFourMotors)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(WorstCycleOfAHold)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(WorstCycleOfMoves)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(WorstCycleOfDualLoops)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(WorstCycle)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace quadrant::sim
