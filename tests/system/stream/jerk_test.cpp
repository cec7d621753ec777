// The router's jerk limit, 50,000 mm/s³, through every change of rate. It is judged by third
// differences of the commanded position.
#include <map>
#include <random>

#include "quadrant/job/load.hpp"
#include "tests/scratch_folder.hpp"
#include "tests/system/operate/stage.hpp"
#include "tests/system/stream/bench.hpp"

namespace quadrant {
namespace {

constexpr double kJerk = 50'000;
constexpr double kLogPeriod = 1e-3;

// Each command is rounded to 1/65,536 of a step, and a third difference adds up eight such errors.
constexpr double kUnit = 1.0 / 400 / 65536;
constexpr double kLoggedJerk = kJerk + 8 * kUnit / (kLogPeriod * kLogPeriod * kLogPeriod);

int trials(int usually) {
  const char* more = std::getenv("QUADRANT_JERK_TRIALS");
  return more != nullptr ? std::stoi(more) : usually;
}

// Arcs of many sizes, a helix, a wavy line of short chords and some sharp corners.
std::string curved_program(int feed) {
  std::string text = "G21 G90 F" + std::to_string(60 * feed) +
                     "\nG1 X20\nG3 X20 Y16 J8\nG2 X20 Y19 J1.5\nG3 X20 Y19 Z-2 J4\n";
  for (int i = 1; i <= 120; ++i) {
    text += "G1 X" + std::to_string(20 + 0.4 * i) + " Y" +
            std::to_string(19 + 2 * std::sin(i / 5.0)) + " Z" +
            std::to_string(-1 - std::cos(i / 9.0)) + "\n";
  }
  return text + "G1 X60 Y0\nY5\nX57 Y0\nY5\nX40 Y0\nG2 X10 Y0 I-15\nG1 X0 Z0\nM2\n";
}

std::vector<Row> planned(const std::string& program, const Machine& machine) {
  const ScratchFolder folder;
  const auto source = load_job(folder.write("job.nc", program), machine).open();
  std::vector<Row> rows;
  for (Row row; source->next(row);) rows.push_back(row);
  return rows;
}

const std::vector<Row>& curved_rows(int feed) {
  static std::map<int, std::vector<Row>> plans;
  if (!plans.contains(feed))
    plans[feed] = planned(curved_program(feed), load_machine("router").machine);
  return plans[feed];
}

// The greatest difference of that order, over x, y and z. The machine rests before and after.
double peak_of(std::vector<Axes> points, int order, double period) {
  points.insert(points.begin(), order, points.front());
  points.insert(points.end(), order, points.back());
  double most = 0;
  for (int pass = 1; pass <= order; ++pass) {
    for (std::size_t n = 0; n + pass < points.size(); ++n) {
      for (int i = 0; i < 3; ++i) {
        points[n][i] = (points[n + 1][i] - points[n][i]) / period;
        if (pass == order) most = std::max(most, std::abs(points[n][i]));
      }
    }
  }
  return most;
}

struct Logged : Bench {
  explicit Logged(const std::vector<std::string>& keys = {}) : Bench("router", keys) {
    options.axes = 0b111;
    options.sample_period = kLogPeriod;
  }

  double peak(int order) const {
    std::vector<Axes> points;
    points.reserve(samples.size());
    for (const Sample& sample : samples) points.push_back(sample.command);
    return peak_of(points, order, kLogPeriod);
  }

  // Calls `act` at seeded moments, up to `most_apart` seconds from each other.
  void meddle(int seed, double most_apart, const std::function<void(double)>& act) {
    options.on_progress = [=, this, dice = std::mt19937(seed),
                           due = -1.0](const StreamProgress&) mutable {
      const auto roll = [&] { return static_cast<double>(dice()) / 0x1p32; };
      if (twin.now() < due) return;
      if (due > 0) act(roll());
      due = twin.now() + roll() * most_apart;
    };
  }
};

TEST(JerkLimit, AJobThatIsLeftAloneTakesItsPlannedTime) {
  Logged bench;
  double planned_time = 0;
  for (const Row& row : curved_rows(100)) planned_time += row.duration;
  const StreamResult result = bench.stream(curved_rows(100));
  EXPECT_NEAR(result.duration, planned_time, kCycle);
  EXPECT_EQ(result.starved_time, 0);
  EXPECT_GT(bench.peak(3), 0.95 * kJerk);
  EXPECT_LE(bench.peak(3), kLoggedJerk);
}

TEST(JerkLimit, AFullQueueOfShortRowsDoesNotSlowTheJob) {
  Logged bench;
  // It has 99 % of the jerk, and the queue holds a fifth of a second.
  const StreamResult result = bench.stream(wave(0.396, 50, 16, 2000));
  EXPECT_NEAR(result.duration, 16 * M_PI / 50, kCycle);
}

TEST(JerkLimit, HoldsKeepItAndStopPromptly) {
  std::vector<double> times;
  std::vector<double> distances;
  for (int seed = 0; seed < trials(4); ++seed) {
    Logged bench;
    std::vector<std::uint32_t> holds;
    bool held = false;
    bench.meddle(seed, 0.6, [&](double) {
      if (held && bench.controller.state() == State::kHeld) {
        bench.controller.resume();
        held = false;
      } else if (!held && bench.controller.status().rate == protocol::kFullRate) {
        bench.controller.hold();
        holds.push_back(bench.controller.status().cycle);
        held = true;
      }
    });
    ASSERT_TRUE(bench.stream(curved_rows(100)).completed);
    EXPECT_LE(bench.peak(3), kLoggedJerk) << seed;
    EXPECT_LE(bench.peak(2), 2000) << seed;
    for (const std::uint32_t cycle : holds) {
      auto at = std::ranges::lower_bound(bench.samples, cycle, {}, &Sample::cycle);
      double distance = 0;
      for (; at + 1 < bench.samples.end() && at->rate > 0; ++at) {
        const Axes& from = at[0].command;
        const Axes& to = at[1].command;
        distance += std::hypot(to[0] - from[0], to[1] - from[1], to[2] - from[2]);
      }
      if (at + 1 >= bench.samples.end()) continue;
      times.push_back((at->cycle - cycle) * kCycle);
      distances.push_back(distance);
    }
  }
  ASSERT_GT(times.size(), 4U);
  std::ranges::sort(times);
  std::ranges::sort(distances);
  RecordProperty("holds", static_cast<int>(times.size()));
  RecordProperty("median_stop_s", std::to_string(times[times.size() / 2]));
  RecordProperty("longest_stop_s", std::to_string(times.back()));
  RecordProperty("median_stop_mm", std::to_string(distances[distances.size() / 2]));
  RecordProperty("longest_stop_mm", std::to_string(distances.back()));
  EXPECT_LT(times[times.size() / 2], 0.2);
  EXPECT_LT(times.back(), 0.4);
}

TEST(JerkLimit, OverridesHoldsAndResumesInAnyOrderKeepIt) {
  for (int seed = 0; seed < trials(9); ++seed) {
    Logged bench;
    bench.meddle(seed, seed % 2 == 0 ? 0.1 : 0.5, [&](double roll) {
      if (roll < 0.15) return bench.controller.hold();
      if (roll < 0.5) return bench.controller.resume();
      bench.controller.set_feed_override(roll < 0.6 ? 1 : (roll - 0.6) * 5);
    });
    const std::vector<Row>& rows = curved_rows(std::array{100, 50, 25}[seed % 3]);
    ASSERT_TRUE(bench.stream(rows).completed);
    EXPECT_LE(bench.peak(3), kLoggedJerk) << seed;
    EXPECT_LE(bench.peak(2), 2000) << seed;
    EXPECT_LE(bench.peak(1), 100.001) << seed;
    EXPECT_NEAR(bench.samples.back().command[0], rows.back().position[0], 1e-6);
  }
}

TEST(JerkLimit, AnOverrideOf200PercentIsQuickerAndKeepsEveryLimit) {
  for (const int feed : {15, 30, 60}) {
    const double plain = Logged().stream(curved_rows(feed)).duration;
    Logged bench;
    bench.controller.set_feed_override(2);
    const double share = bench.stream(curved_rows(feed)).duration / plain;
    RecordProperty("share_of_time_at_" + std::to_string(feed), std::to_string(share));
    EXPECT_LT(share, feed == 15 ? 0.7 : 1) << feed;
    EXPECT_LE(bench.peak(3), kLoggedJerk) << feed;
    EXPECT_LE(bench.peak(2), 1000.5) << feed;
    EXPECT_LE(bench.peak(1), 100.001) << feed;
  }
}

TEST(JerkLimit, AStopKeepsItAndAFaultStopIsShorter) {
  const auto stop = [](bool fault) {
    Logged bench;
    double asked_at = 0;
    bench.options.on_progress = [&](const StreamProgress& progress) {
      if (asked_at != 0 || progress.path_time < 0.3) return;
      asked_at = bench.controller.sample().command[0];
      fault ? void(bench.controller.call(protocol::Kind::kMissPosition, {1}))
            : bench.controller.stop();
    };
    const std::string failure =
        failure_of([&] { bench.stream(planned("G21 G1 X200 F6000\nM2\n", bench.file.machine)); });
    EXPECT_EQ(failure, fault ? "not_in_position" : "");
    EXPECT_EQ(bench.peak(3) > kLoggedJerk, fault);
    return bench.controller.sample().command[0] - asked_at;
  };
  // v²/2a is 2.5 mm, and the shortest S-curve is v·sqrt(v/j), or 4.5 mm.
  const double gentle = stop(false);
  RecordProperty("stop_mm", std::to_string(gentle));
  EXPECT_LT(gentle, 6.5);
  EXPECT_LT(stop(true), 3);
}

TEST(JerkLimit, RunningOutOfRowsKeepsIt) {
  std::vector<Row> laps = curved_rows(100);
  for (int lap = 0; lap < 2; ++lap)
    laps.insert(laps.end(), curved_rows(100).begin() + 1, curved_rows(100).end());
  for (int seed = 0; seed < trials(3); ++seed) {
    Logged bench;
    bench.options.read_ahead = 0;
    const std::size_t late = laps.size() * 2 / 3 + std::mt19937(seed)() % (laps.size() / 3);
    Rows rows(laps, [&](std::size_t row) {
      if (row == late) bench.controller.wait(12);
    });
    const StreamResult result = bench.controller.stream(rows, bench.options);
    EXPECT_TRUE(result.completed);
    EXPECT_GT(result.starved_time, 1) << seed;
    EXPECT_LE(bench.peak(3), kLoggedJerk) << seed;
  }
}

TEST(JerkLimit, ATableInMotionIsEnteredAndLeftWithinIt) {
  for (const double omega : {0.01, 7.0, 9.9}) {
    Logged bench;
    std::vector<Row> rows;
    for (int i = 0; i <= 300; ++i) {
      const double angle = omega * 0.005 * i;
      rows.push_back({i == 0 ? 0 : 0.005,
                      {99 / omega * std::sin(angle), 99 / omega * (1 - std::cos(angle))},
                      {99 * std::cos(angle), 99 * std::sin(angle)}});
    }
    const StreamResult result = bench.stream(rows);
    RecordProperty("seconds_at_" + std::to_string(omega), std::to_string(result.duration));
    EXPECT_TRUE(result.completed);
    EXPECT_LE(bench.peak(3), kLoggedJerk) << omega;
    EXPECT_LE(bench.peak(2), 1000.5) << omega;
  }
}

TEST(JerkLimit, ATableThatIsBeyondItStillRunsAndHolds) {
  Logged bench;
  int step = 0;
  bench.options.on_progress = [&](const StreamProgress& progress) {
    if (step == 0 && progress.path_time > 0.2) ++step, bench.controller.hold();
    if (step == 1 && bench.controller.state() == State::kHeld) ++step, bench.controller.resume();
  };
  EXPECT_TRUE(bench.stream(wave(0.099, 100, 40, 600)).completed);  // twice the jerk
  EXPECT_EQ(step, 2);
  EXPECT_LE(bench.peak(2), 2000);
}

// With 25 times the steps, rounding no longer hides the jerk of a single cycle.
TEST(JerkLimit, IsKeptFromEachCycleToTheNext) {
  constexpr double kScale = 10'000;
  std::vector<std::string> keys;
  for (const std::string axis : {"axis.x.", "axis.y.", "axis.z."}) {
    for (const char* key : {"scale=10000", "stepper.step_high=2e-7", "stepper.step_low=2e-7"}) {
      keys.push_back(axis + key);
    }
  }
  for (int seed = 0; seed < trials(2); ++seed) {
    Logged bench(keys);
    bench.meddle(seed, 0.3, [&](double roll) {
      bench.controller.set_feed_override(roll < 0.3 ? 0 : (roll < 0.8 ? 1 : 1.5));
    });
    std::array<std::vector<Axes>, 4> by_tick;  // of the cycle
    std::size_t tick = 0;
    bench.twin.watch_ticks([&](double, const sim::Probe& probe) {
      Axes& point = by_tick[tick++ % by_tick.size()].emplace_back();
      for (int i = 0; i < 3; ++i) {
        const sim::AxisProbe& axis = probe.axes[i];
        point[i] = (static_cast<std::int32_t>(axis.position) + axis.fraction / 65536.0) / kScale;
      }
    });
    bench.stream(curved_rows(100));
    bench.twin.watch_ticks({});
    double peak = kUnlimited;
    for (const auto& points : by_tick) peak = std::min(peak, peak_of(points, 3, kCycle));
    // Path time is rounded to 1/256 of a clock, in which the machine moves by five units.
    EXPECT_LE(peak, 1.1 * kJerk) << seed;
  }
}

TEST(JerkLimit, MovesKeepItWhenTheyAreHeldResumedAndStopped) {
  for (const double acceleration : {1000.0, 200.0}) {
    Stage stage("router");
    stage.mover.arm();
    stage.record(kLogPeriod);
    stage.mover.move({{.axis = 0, .position = 1500, .acceleration = acceleration}});
    std::mt19937 dice(1);
    for (int i = 0; i < 40; ++i) {
      stage.controller.wait(static_cast<double>(dice() % (i % 4 == 0 ? 500 : 80)) * 1e-3);
      i % 2 == 0 ? stage.controller.hold() : stage.controller.resume();
    }
    stage.controller.wait(0.7);
    const double asked_at = stage.position(0);
    stage.controller.stop();
    stage.controller.wait_until_idle();
    EXPECT_LE(stage.peak(0, 3, 1), kLoggedJerk) << acceleration;
    EXPECT_LE(stage.peak(0, 2, 1), 2000) << acceleration;
    RecordProperty("stop_mm_at_" + std::to_string(acceleration),
                   std::to_string(stage.position(0) - asked_at));
    // At the move's own acceleration the gentler one would need 25 mm.
    EXPECT_LT(stage.position(0) - asked_at, 8) << acceleration;
  }
}

}  // namespace
}  // namespace quadrant
