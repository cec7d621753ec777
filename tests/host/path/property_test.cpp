// Seeded random paths, each held to the limits and the tolerance by the judge.
#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <random>

#include "tests/host/path/judge.hpp"

namespace quadrant::test {
namespace {

// QUADRANT_SEEDS=N runs N paths of each kind.
int seed_count(int usual) {
  const char* wanted = std::getenv("QUADRANT_SEEDS");
  return wanted != nullptr ? static_cast<int>(std::strtol(wanted, nullptr, 10)) : usual;
}

class RandomPath {
 public:
  explicit RandomPath(int seed) : random_(seed) {
    if (seed % 3 == 0) start = {between(-1500, 1500), between(-1500, 1500), 1500, 1e5};
    feed = seed % 4 == 0 ? Move::kNoLimit : decades(3, 150);
    at_ = before_ = start;
  }

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_() >> 11) * 0x1p-53;
  }
  double decades(double low, double high) { return low * std::pow(high / low, between(0, 1)); }
  bool chance(double odds) { return between(0, 1) < odds; }

  void add_line(double length) {
    Axes end = at_;
    end[0] += length * std::cos(heading_);
    end[1] += length * std::sin(heading_);
    if (chance(0.2)) end[2] += length * between(-1, 1);
    if (chance(0.05)) end[3] += length * between(-10, 10);
    add(line_to(end));
  }

  void add_arc(double radius, double sweep) {
    const double side = sweep > 0 ? radius : -radius;
    Move move = arc_from(at_, at_[0] - side * std::sin(heading_),
                         at_[1] + side * std::cos(heading_), sweep);
    if (std::abs(sweep) == 2 * M_PI) move.end = at_;
    if (chance(0.3)) move.end[2] += radius * between(-1, 1);
    heading_ += sweep;
    add(move);
  }

  // In the z-x or y-z plane, sometimes with the third axis moving too.
  void add_upright_arc(double radius, double sweep) {
    const int first = chance(0.5) ? 2 : 1;
    const int second = (first + 1) % 3;
    Move move{.kind = Move::Kind::kArc,
              .end = at_,
              .arc = {first, second, at_[first] - radius, at_[second], sweep}};
    move.end[first] += radius * (std::cos(sweep) - 1);
    move.end[second] += radius * std::sin(sweep);
    if (chance(0.5)) move.end[(first + 2) % 3] += radius * between(-2, 2);
    add(move);
  }

  void add_facets(int count) {
    const double length = decades(0.005, 1);
    const double turn = decades(0.002, 0.3) * (chance(0.5) ? 1 : -1);
    for (int i = 0; i < count; ++i) {
      Axes end = at_;
      heading_ += turn;
      end[0] = std::round((end[0] + length * std::cos(heading_)) * 1000) / 1000;
      end[1] = std::round((end[1] + length * std::sin(heading_)) * 1000) / 1000;
      add(line_to(end));
    }
  }

  void add_anything() {
    const double sign = chance(0.5) ? 1 : -1;
    if (chance(0.6)) heading_ += sign * decades(1e-4, M_PI);
    switch (static_cast<int>(between(0, 9))) {
      case 0:
        return add(line_to(at_));
      case 1:
        return add(line_to(before_));
      case 2:
        return add_arc(decades(0.01, 10), sign * 2 * M_PI);
      case 3:
        return add_arc(decades(1e-5, 0.05), sign * decades(0.01, 6));
      case 4:
        return add_arc(decades(0.05, 100), sign * decades(1e-3, 3));
      case 5:
        return add_line(decades(1e-8, 0.05));
      case 6:
        return add_facets(static_cast<int>(between(3, 30)));
      default:
        return add_line(decades(0.05, 30));
    }
  }

  Axes start{};
  double feed;
  Moves moves;

 private:
  void add(Move move) {
    move.feed = chance(0.05) ? std::min(feed, 100.0) / 3 : feed;
    move.stop_after = chance(0.005);
    if (chance(0.05)) outputs_ ^= 1U;
    move.outputs = outputs_;
    before_ = at_;
    at_ = move.end;
    moves.push_back(move);
  }

  std::mt19937_64 random_;
  Axes at_, before_;
  double heading_ = 0;
  std::uint8_t outputs_ = 0;
};

void expect_sound(const RandomPath& path, const Machine& machine) {
  const Rows rows = plan(path.moves, machine, path.start);
  const Peaks peaks = peaks_of(rows, machine);
  EXPECT_LE(peaks.velocity, 1);
  EXPECT_LE(peaks.acceleration, 1);
  EXPECT_LE(peaks.jerk, 1);
  EXPECT_LE(peaks.acceleration_step, 1e-4);
  EXPECT_LE(peaks.speed, path.feed);
  EXPECT_LE(peaks.beyond_travel, 1e-10);
  EXPECT_GT(peaks.shortest_row, 5e-6);
  EXPECT_LT(static_cast<double>(rows.size()), 20 + 1000 * duration_of(rows));
  EXPECT_EQ(rows.back().velocity, Axes{});
  for (int i = 0; i < (machine.path.knife.axis < 0 ? kAxes : 3); ++i) {
    EXPECT_NEAR(rows.back().position[i], path.moves.back().end[i], 1e-8);
  }

  const double tolerance = machine.path.tolerance;
  const double sag = tolerance / 500;
  EXPECT_LE(distance_between(trace(rows, sag), trace(path.moves, path.start, sag), 2 * tolerance),
            tolerance + 3 * sag);
}

// Each test runs on a Cartesian machine and on a CoreXY one.
class RandomPaths : public testing::TestWithParam<Kinematics> {};
INSTANTIATE_TEST_SUITE_P(, RandomPaths,
                         testing::Values(Kinematics::kCartesian, Kinematics::kCoreXy),
                         [](const auto& run) { return run.index == 0 ? "Cartesian" : "CoreXy"; });

template <class Change>
void for_random_paths(int usual_count, int moves, Change change) {
  for (int seed = 0; seed < seed_count(usual_count); ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    RandomPath path(seed);
    for (int i = 0; i < moves; ++i) path.add_anything();
    Machine machine = mill(seed % 2 == 0 ? 0 : path.decades(1e4, 1e6));
    machine.kinematics = RandomPaths::GetParam();
    if (path.chance(0.5)) machine.path.tolerance = path.decades(0.002, 0.2);
    if (path.chance(0.3)) machine.axes[1].max_acceleration = path.decades(100, 5000);
    if (path.chance(0.3)) machine.axes[0].max_velocity = path.decades(10, 300);
    change(path, machine);
    expect_sound(path, machine);
  }
}

TEST_P(RandomPaths, HoldLimitsAndToleranceUnrefined) {
  for_random_paths(120, 20, [](RandomPath&, Machine& machine) { machine.path.effort = 0; });
}

TEST_P(RandomPaths, HoldLimitsAndToleranceRefined) {
  for_random_paths(24, 10, [](RandomPath&, Machine&) {});
}

TEST_P(RandomPaths, HoldLimitsAndToleranceOnHelicesInEveryPlane) {
  for_random_paths(16, 2, [](RandomPath& path, Machine&) {
    for (int i = 0; i < 3; ++i) {
      path.add_upright_arc(path.decades(0.05, 10), path.between(-6, 6));
      path.add_anything();
    }
  });
}

TEST_P(RandomPaths, HoldLimitsAndToleranceUnderEveryFeedPolicy) {
  for (const FeedPolicy policy :
       {FeedPolicy::kCornerAngles, FeedPolicy::kFuzzyReduced, FeedPolicy::kFuzzyFull}) {
    for_random_paths(12, 12, [&](RandomPath&, Machine& machine) { machine.path.policy = policy; });
  }
}

TEST_P(RandomPaths, HoldLimitsAndToleranceWithAKnife) {
  for_random_paths(16, 12, [](RandomPath& path, Machine& machine) {
    machine.path.knife = {.axis = 3, .raise_output = 5};
    machine.path.effort = path.chance(0.3) ? 1 : 0;
    for (Move& move : path.moves) move.end[3] = path.start[3];
  });
}

TEST_P(RandomPaths, StayInsideATravelThatTheyJustTouch) {
  for_random_paths(40, 6, [](RandomPath& path, Machine& machine) {
    if (path.chance(0.5)) path.add_upright_arc(path.decades(0.05, 10), path.between(-6, 6));
    for (int i = 0; i < 3; ++i) machine.axes[i].min = machine.axes[i].max = path.start[i];
    for (const Axes& point : trace(path.moves, path.start, 1e-7)) {
      for (int i = 0; i < 3; ++i) {
        machine.axes[i].min = std::min(machine.axes[i].min, point[i] - 1e-7);
        machine.axes[i].max = std::max(machine.axes[i].max, point[i] + 1e-7);
      }
    }
  });
}

TEST_P(RandomPaths, HoldLimitsAndToleranceFarBeyondOneBatchOfLookAhead) {
  for (int seed = 0; seed < seed_count(2) && seed < 20; ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    RandomPath path(seed);
    for (int i = 0; i < 100; ++i) path.add_facets(60);
    for (Move& move : path.moves) move.stop_after = false;
    Machine machine = mill(seed % 2 == 0 ? 0 : 50'000);
    machine.kinematics = GetParam();
    machine.path.effort = 0.05;
    expect_sound(path, machine);
  }
}

TEST_P(RandomPaths, HoldLimitsAndToleranceOverManyStretchesOfAnything) {
  for (int seed = 0; seed < seed_count(2); ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    RandomPath path(seed + 1);
    for (int i = 0; i < 300; ++i) path.add_anything();
    for (Move& move : path.moves) move.stop_after = false;
    Machine machine = mill(path.decades(1e4, 1e6));
    machine.kinematics = GetParam();
    machine.path.tolerance = path.decades(0.002, 0.2);
    machine.path.effort = seed % 4 == 3 ? 1 : 0;
    if (seed % 2 == 1) machine.axes[0].compensation.backlash = 0.05;
    expect_sound(path, machine);
  }
}

}  // namespace
}  // namespace quadrant::test
