// The router may use 100 mm/s and 1,000 mm/s², and 2,000 mm/s² to stop.
#include "tests/system/stream/bench.hpp"

namespace quadrant {
namespace {

constexpr double kRounding = 1.005;
constexpr double kOnPath = 1e-5;

// Reaches 99.5 mm/s and 995 mm/s².
std::vector<Row> hard_wave(int rows = 600) { return wave(9.95, 10, 6, rows); }

TEST(TimeBase, ATableFromRestToRestRunsInItsOwnTime) {
  Bench bench("router");
  const StreamResult result = bench.stream(hard_wave());
  EXPECT_NEAR(result.duration, 0.6 * M_PI, kCycle);
  ASSERT_EQ(bench.samples.size(),
            std::llround(std::ceil(result.duration / result.sample_period)) + 1U);
  EXPECT_EQ(bench.samples.front().time, 0);
}

TEST(TimeBase, ATableInMotionIsEnteredAndLeftWithinTheLimits) {
  Bench bench("router");
  std::vector<Row> rows;
  for (int i = 0; i <= 200; ++i)
    rows.push_back({i == 0 ? 0 : 0.005, {0.5 * i, 0.25 * i}, {100, 50}});
  bench.stream(rows);
  bench.samples.insert(bench.samples.begin(), StreamSample{{}, -kCycle});
  bench.samples.push_back(bench.samples.back());
  bench.samples.back().time += kCycle;
  EXPECT_LE(bench.peak(2), 1000 * kRounding);
  EXPECT_LE(bench.peak(2, false, 1), 1000 * 1.02);
  EXPECT_NEAR(bench.peak(1), 100, 1e-3);
  EXPECT_LT(bench.off_path(), kOnPath);
  EXPECT_NEAR(bench.samples.back().command[0], 100, 1e-6);
}

TEST(TimeBase, OneShortRowInMotionStillReachesItsEnd) {
  Bench bench("router");
  EXPECT_TRUE(bench.stream({{0, {}, {90, 45}}, {0.002, {0.18, 0.09}, {90, 45}}}).completed);
  EXPECT_LE(bench.peak(2), 1000 * kRounding);
  EXPECT_NEAR(bench.samples.back().command[0], 0.18, 1e-6);
}

TEST(TimeBase, BrakesOnThePathBeforeTheQueueRunsDryAndRestartsFromRest) {
  Bench bench("router");
  bench.options.read_ahead = 0;
  // The encoder looks up to 1.6 s ahead and the queue holds 0.5 s, so 2 s of the stall are hidden.
  Rows rows(wave(9.95, 10, 16, 5000), [&](std::size_t row) {
    if (row == 4000) bench.controller.wait(3.5);
  });
  const StreamResult result = bench.controller.stream(rows, bench.options);
  EXPECT_TRUE(result.completed);
  EXPECT_GT(result.duration, 1.6 * M_PI + 1);
  EXPECT_GT(result.starved_time, 1);
  EXPECT_LE(bench.peak(2, false, 1), 2000 * 1.02);
  EXPECT_LT(bench.off_path(), kOnPath);
}

TEST(TimeBase, ALinkTooSlowForTheRowsOnlyCostsTime) {
  Bench bench("router", {"controller.baud=115200"});
  bench.options.on_sample = {};
  double peak = 0;
  std::vector<double> x;
  bench.twin.watch_ticks([&](double, const sim::Probe& probe) {
    x.push_back(
        (static_cast<std::int32_t>(probe.axes[0].position) + probe.axes[0].fraction / 65536.0) /
        400);
    const std::size_t n = x.size();
    if (n > 40) peak = std::max(peak, std::abs(x[n - 1] - 2 * x[n - 21] + x[n - 41]) / 1e-6);
  });
  const StreamResult result = bench.stream(hard_wave(3000));
  bench.twin.watch_ticks({});
  EXPECT_TRUE(result.completed);
  EXPECT_GT(result.starved_time, 0.5);
  EXPECT_LE(peak, 2000 * kRounding);
  EXPECT_EQ(bench.controller.sample().motor[0], 0);
}

TEST(TimeBase, AHoldBitesWithinTwentyMillisecondsOfAFullQueueAndResumeKeepsTheLimits) {
  for (const double when : {0.3, 0.47, 0.55, 0.62}) {
    Bench bench("router");
    std::uint32_t asked = 0;
    std::size_t resumed = 0;
    bench.options.on_progress = [&](const StreamProgress& progress) {
      if (asked == 0 && progress.path_time > when) {
        asked = static_cast<std::uint32_t>(bench.twin.now() / kCycle);
        bench.controller.hold();
      } else if (resumed == 0 && bench.controller.state() == State::kHeld) {
        resumed = bench.samples.size();
        bench.controller.resume();
      }
    };
    EXPECT_TRUE(bench.stream(hard_wave(4000)).completed);
    const auto slowed = std::ranges::find_if(bench.samples, [](const StreamSample& sample) {
      return sample.time > 0 && sample.rate < 1;
    });
    EXPECT_LT((slowed->cycle - asked) * kCycle, 0.02);
    EXPECT_LE(bench.peak(2), 2000 * kRounding);
    EXPECT_LT(bench.off_path(), kOnPath);
    bench.samples.erase(bench.samples.begin(),
                        std::ranges::find(slowed, bench.samples.end(), 0.0, &Sample::rate));
    EXPECT_LE(bench.peak(2), 1000 * kRounding);
  }
}

TEST(TimeBase, FeedOverrideScalesTimeAsFarAsTheLimitsAllow) {
  const auto duration = [](double size, double fraction) {
    Bench bench("router", {"axis.x.max_jerk=0", "axis.y.max_jerk=0"});
    bench.controller.set_feed_override(fraction);
    const double time = bench.stream(wave(size, 10, 4, 400)).duration / (0.4 * M_PI);
    EXPECT_LE(bench.peak(1), 100 * kRounding);
    EXPECT_LE(bench.peak(2), 1000 * kRounding);
    return time;
  };
  EXPECT_NEAR(duration(2, 0.5), 2, 1e-3);
  EXPECT_NEAR(duration(2, 2), 0.5, 1e-3);
  const double limited = duration(6, 2);
  EXPECT_GT(limited, 0.6);
  EXPECT_LT(limited, 0.85);
}

TEST(TimeBase, AStopEndsOnThePathWithTheOutputsOff) {
  Bench bench("router");
  std::vector<Row> rows = hard_wave();
  for (Row& row : rows) row.outputs = 5;
  bench.options.on_progress = [&](const StreamProgress& progress) {
    if (progress.path_time < 0.45 || bench.controller.state() != State::kRunning) return;
    EXPECT_EQ(bench.twin.plant().outputs(), 5);
    bench.controller.stop();
  };
  const StreamResult result = bench.stream(rows);
  EXPECT_FALSE(result.completed);
  EXPECT_LT(result.duration, 0.45 + 0.15);  // the jerk limit alone needs 0.09 s
  EXPECT_LE(bench.peak(2), 2000 * kRounding);
  EXPECT_LT(bench.off_path(), kOnPath);
  EXPECT_EQ(bench.twin.plant().outputs(), 0);
}

TEST(TimeBase, ARowBeyondTheLimitsStopsTheStreamOnThePath) {
  Bench bench("router");
  std::vector<Row> rows = wave(9.95, 10, 40, 4000);
  rows[3500].position[0] += 1;
  EXPECT_THROW(bench.stream(rows), InputError);
  EXPECT_EQ(bench.controller.state(), State::kIdle);
  const Sample end = bench.controller.sample();
  EXPECT_NEAR(end.command[1], end.command[0] / 2, kOnPath);
}

TEST(TimeBase, APauseWaitsAtItsRowUntilTheOperatorGoesOn) {
  Bench bench("router");
  std::vector<Row> rows{{}, {0.2, {5, 2.5}, {}}, {0.2, {}, {}}};
  rows[1].pause = true;
  rows[1].message = "change the tool";
  std::string heard;
  int asked = 0;
  bench.options.on_message = [&](const std::string& message, std::int64_t) { heard += message; };
  bench.options.on_pause = [&] {
    EXPECT_EQ(heard, "change the tool");
    bench.controller.wait(0.1);
    EXPECT_NEAR(bench.controller.sample().motor[0], 5, 1e-9);
    return ++asked == 10;
  };
  EXPECT_GT(bench.stream(rows).duration, 1.4);
  EXPECT_EQ(asked, 10);
}

}  // namespace
}  // namespace quadrant
