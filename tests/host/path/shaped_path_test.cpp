// The path keeps its tolerance after the input shapers, which are applied here by plain
// convolution.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <random>

#include "quadrant/machine/shaper.hpp"
#include "quadrant/motion/cubic.hpp"
#include "tests/host/path/judge.hpp"

namespace quadrant::test {
namespace {

constexpr double kTolerance = 0.01;  // the mill's

// The shaped path of `rows` at a feed override of `rate`, with chords that stray by under `sag`.
std::vector<Axes> shaped_trace(const Rows& rows, const Machine& machine, double sag, double rate) {
  std::vector<double> ends{0};
  for (std::size_t r = 1; r < rows.size(); ++r) ends.push_back(ends.back() + rows[r].duration);
  const auto position = [&](int axis, double time) {
    if (time <= 0) return rows.front().position[axis];
    if (time >= ends.back()) return rows.back().position[axis];
    const std::size_t r = std::ranges::upper_bound(ends, time) - ends.begin();
    return Cubic(rows[r - 1], rows[r], axis).position(time - ends[r - 1]);
  };
  const Shaping shaping = shaping_of(machine);
  const double step = std::sqrt(4 * sag / machine.axes[0].max_acceleration) / rate;
  std::vector<Axes> points;
  for (int k = 0; (k - 1) * step < ends.back() / rate + shaping.duration; ++k) {
    Axes& point = points.emplace_back();
    for (int i = 0; i < 3; ++i) {
      for (const Impulse& impulse : shaping.axes[i]) {
        point[i] += impulse.share * position(i, rate * (k * step - impulse.time));
      }
    }
  }
  return points;
}

// As a share of the tolerance.
double miss_of(const Rows& rows, const Moves& moves, const Machine& machine, double rate = 1) {
  const double tolerance = machine.path.tolerance;
  const double sag = tolerance / 200;
  return distance_between(shaped_trace(rows, machine, sag, rate), trace(moves, {}, sag),
                          4 * tolerance) /
         tolerance;
}

Machine shaped_mill(double jerk, const Shaper& shaper) {
  Machine machine = mill(jerk);
  for (int i = 0; i < 3; ++i) machine.axes[i].shaper = shaper;
  return machine;
}

// Its sizes lie around the distance that the machine covers while a shaper acts.
class Doodle {
 public:
  explicit Doodle(int seed) : random_(seed) {}

  Machine machine() {
    const double jerk = chance(0.5) ? 0 : decades(1e4, 1e6);
    Machine machine = chance(0.15) ? corexy_mill(jerk) : mill(jerk);
    machine.path.tolerance = decades(0.004, 0.1);
    machine.path.effort = chance(0.5) ? 0 : 1;
    const double acceleration = decades(300, 10'000);
    const Shaper shared = shaper();
    const bool mixed = chance(0.6);
    for (int i = 0; i < 3; ++i) {
      machine.axes[i].max_acceleration = acceleration;
      machine.axes[i].shaper = mixed && i > 0 ? (chance(0.3) ? Shaper{} : shaper()) : shared;
    }
    return machine;
  }

  Moves moves(int figures) {
    feed_ = chance(0.2) ? Move::kNoLimit : decades(8, 150);
    for (int i = 0; i < figures; ++i) add_figure();
    return moves_;
  }

 private:
  double share() { return static_cast<double>(random_() >> 11) * 0x1p-53; }
  double decades(double low, double high) { return low * std::pow(high / low, share()); }
  bool chance(double odds) { return share() < odds; }
  double sign() { return chance(0.5) ? 1 : -1; }

  Shaper shaper() {
    constexpr std::array kKinds{ShaperKind::kZv, ShaperKind::kZvd, ShaperKind::kMzv,
                                ShaperKind::kEi};
    return {kKinds[random_() % kKinds.size()], decades(5, 100), 0.3 * share()};
  }

  void add_figure() {
    if (chance(0.6)) heading_ += sign() * (chance(0.1) ? M_PI : decades(0.003, M_PI));
    if (chance(0.3)) climb_ = chance(0.5) ? 0 : sign() * decades(0.02, 3);
    const double length = decades(0.01, 0.7);
    const double turn = sign() * decades(0.005, 0.5);
    switch (random_() % 7) {
      case 0:  // a curve in facets
        for (auto n = 3 + random_() % 20; n > 0; --n) add_line(length, turn);
        return;
      case 1:  // a zigzag
        for (int n = 0; n < 8; ++n) add_line(length, (n % 2 == 0 ? 5 : -5) * turn);
        return;
      case 2:
        return add_arc(decades(0.01, 3), sign() * decades(0.05, 7));
      case 3:
        return add_arc(decades(1, 50), sign() * decades(0.003, 0.3));
      case 4:
        return add_line(decades(1e-4, 0.05), 0);
      default:
        return add_line(decades(0.05, 8), 0);
    }
  }

  void add_line(double length, double turn) {
    heading_ += turn;
    const Axes step{std::cos(heading_), std::sin(heading_), climb_};
    Axes end{};
    for (int i = 0; i < 3; ++i) end[i] = std::round((at_[i] + length * step[i]) * 1e3) / 1e3;
    add(line_to(end));
  }

  void add_arc(double radius, double sweep) {
    const double side = std::copysign(radius, sweep);
    Move move = arc_from(at_, at_[0] - side * std::sin(heading_),
                         at_[1] + side * std::cos(heading_), sweep);
    move.end[2] += climb_ * side * sweep;
    heading_ += sweep;
    add(move);
  }

  void add(Move move) {
    move.feed = chance(0.05) ? decades(5, 150) : feed_;
    move.stop_after = chance(0.02);
    at_ = move.end;
    moves_.push_back(move);
    if (chance(0.02))
      moves_.push_back({.kind = Move::Kind::kDwell, .end = at_, .duration = decades(0.001, 0.1)});
  }

  std::mt19937_64 random_;
  Moves moves_;
  Axes at_{};
  double heading_ = 0;
  double climb_ = 0;
  double feed_ = 0;
};

// QUADRANT_SEEDS=N runs N paths.
TEST(Shaping, RandomPathsKeepTheToleranceBothWaysAtAnyLowerOverride) {
  const char* wanted = std::getenv("QUADRANT_SEEDS");
  const long seeds = wanted != nullptr ? std::strtol(wanted, nullptr, 10) : 40;
  double worst = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    Doodle doodle(seed);
    const Machine machine = doodle.machine();
    const Moves moves = doodle.moves(8);
    const Rows rows = plan(moves, machine);
    const double miss = miss_of(rows, moves, machine, seed % 4 == 3 ? 0.7 : 1);
    EXPECT_LE(miss, 1) << "seed " << seed;
    worst = std::max(worst, miss);
    const Peaks peaks = peaks_of(rows, machine);
    EXPECT_LE(std::max({peaks.velocity, peaks.acceleration, peaks.jerk}), 1) << "seed " << seed;
  }
  // It is not kept by crawling.
  EXPECT_GT(worst, 0.8);
  RecordProperty("worst", std::to_string(worst));
}

const Moves kSquare{line_to({10, 0}, 50), line_to({10, 10}, 50), line_to({0, 10}, 50),
                    line_to({0, 0}, 50)};

TEST(Shaping, APlanThatIgnoresTheShapersLeavesTheTolerance) {
  const Machine machine = shaped_mill(0, {ShaperKind::kZvd, 20});
  EXPECT_GT(miss_of(plan(kSquare, mill(0)), kSquare, machine), 3);
  EXPECT_LE(miss_of(plan(kSquare, machine), kSquare, machine), 1);
}

TEST(Shaping, ASharpCornerCostsAStopAndLessThanTheShapersLength) {
  const double stops = 4 * (10.0 / 50 + 50.0 / 1000);
  const double time = duration_of(plan(kSquare, shaped_mill(0, {ShaperKind::kZvd, 20, 0})));
  EXPECT_GT(time, stops);
  EXPECT_LT(time, stops + 3 * 0.9 / 20);
}

TEST(Shaping, AxesThatShareAShaperKeepTheirFullAccelerationOnALine) {
  const Moves line{line_to({30, 20})};
  Machine machine = shaped_mill(0, {ShaperKind::kEi, 8});
  machine.axes[2].shaper = {};
  EXPECT_NEAR(duration_of(plan(line, machine)), 30.0 / 100 + 100.0 / 1000, 0.004);

  machine.axes[1].shaper.frequency = 12;
  const Rows mixed = plan(line, machine);
  EXPECT_LT(peaks_of(mixed, machine).acceleration, 0.5);
  EXPECT_LE(miss_of(mixed, line, machine), 1);
  EXPECT_GT(miss_of(mixed, line, machine), 0.8);
  EXPECT_NEAR(duration_of(plan({line_to({30, 0})}, machine)), 30.0 / 100 + 100.0 / 1000, 0.004);
}

// Two equal impulses 2h apart shrink a circle of radius r by r (1 - cos(v h / r)).
TEST(Shaping, ACircleIsSlowedOnlyAsFarAsItMustBe) {
  const double radius = 5;
  const double h = 0.25 / 20;
  const double fastest = radius / h * std::acos(1 - kTolerance / radius);
  const Machine machine = shaped_mill(0, {ShaperKind::kZv, 20, 0});
  const double speed = peaks_of(plan({arc_from({}, radius, 0, 2 * M_PI)}, machine), machine).speed;
  EXPECT_LT(speed, fastest);
  EXPECT_GT(speed, 0.8 * fastest);
  const Moves slow{arc_from({}, radius, 0, 2 * M_PI, 0.7 * fastest)};
  EXPECT_NEAR(duration_of(plan(slow, machine)), duration_of(plan(slow, mill(0))), 0.005);
}

TEST(Shaping, TheRoundingOfAFilesNumbersIsNotTakenForACurve) {
  Moves steps;
  for (int i = 1; i <= 2000; ++i) {
    steps.push_back(line_to({std::round(i * 17.3) / 1e3, std::round(i * 9.1) / 1e3}, 40));
  }
  const Machine machine = shaped_mill(0, {ShaperKind::kZvd, 40});
  EXPECT_LT(duration_of(plan(steps, machine)), 1.1 * duration_of(plan({steps.back()}, machine)));
}

TEST(Shaping, EachMoveKeepsItsOwnToleranceAndAnExactPathKeepsHalfACount) {
  Machine machine = shaped_mill(0, {ShaperKind::kMzv, 15});
  for (const double tolerance : {0.002, 0.0}) {
    Moves moves = kSquare;
    moves.push_back(arc_from({}, 2, 0, M_PI, 50));
    for (Move& move : moves) move.tolerance = tolerance;
    const double allowed = tolerance > 0 ? tolerance : 0.5 / 400 + 1e-4;
    EXPECT_LE(miss_of(plan(moves, machine), moves, machine) * kTolerance, allowed);
  }
}

TEST(Shaping, LinesOutputsAndMessagesStayWithTheirMoves) {
  Moves moves = kSquare;
  for (std::size_t i = 0; i < moves.size(); ++i) {
    moves[i].line = static_cast<std::int64_t>(i + 1);
    moves[i].outputs = i == 1 ? 1 : 0;
  }
  moves[2].message = "third";
  int messages = 0;
  for (const Row& row : plan(moves, shaped_mill(0, {ShaperKind::kZvd, 10}))) {
    EXPECT_EQ(row.outputs == 1, row.line == 2);
    EXPECT_TRUE(row.line != 2 || std::abs(row.position[0] - 10) < kTolerance);
    messages += row.message == "third" ? 1 : 0;
  }
  EXPECT_EQ(messages, 1);
}

TEST(Shaping, AProgramThatOnlyWaitsForEverStillGivesRows) {
  class Waits final : public MoveSource {
    bool next(Move& move) override {
      move = count_++ == 0 ? line_to({1}) : Move{.kind = Move::Kind::kDwell, .duration = 0.01};
      return true;
    }
    int count_ = 0;
  };
  const auto rows = plan_path(std::make_unique<Waits>(), shaped_mill(0, {ShaperKind::kZv, 5}), {});
  Row row;
  for (int i = 0; i < 100; ++i) ASSERT_TRUE(rows->next(row));
  EXPECT_EQ(row.position[0], 1);
}

}  // namespace
}  // namespace quadrant::test
