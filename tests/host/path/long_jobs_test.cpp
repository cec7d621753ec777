// What the first stage and the optimiser each promise of whole jobs.
#include <gtest/gtest.h>
#include <sched.h>

#include <cmath>
#include <random>

#include "quadrant/job/load.hpp"
#include "tests/host/path/cam_jobs.hpp"
#include "tests/host/path/judge.hpp"
#include "tests/host/refusal.hpp"

namespace quadrant::test {
namespace {

constexpr double kJerk = 50'000;

Machine with_effort(Machine machine, double effort) {
  machine.path.effort = effort;
  return machine;
}

std::unique_ptr<RowSource> open_program(const std::string& text, const Machine& machine) {
  return load_job(InputFile::from_memory("job.nc", text), machine).open();
}

Rows plan_program(const std::string& text, const Machine& machine) {
  return read_all(*open_program(text, machine));
}

void expect_within_limits(const Rows& rows, const Machine& machine) {
  const Peaks peaks = peaks_of(rows, machine);
  EXPECT_LE(std::max({peaks.velocity, peaks.acceleration, peaks.jerk}), 1);
  EXPECT_LE(peaks.acceleration_step, 1e-4);
}

void expect_sound(const Rows& rows, const Moves& moves, const Machine& machine) {
  expect_within_limits(rows, machine);
  const double tolerance = machine.path.tolerance;
  const double sag = tolerance / 500;
  EXPECT_LE(distance_between(trace(rows, sag), trace(moves, {}, sag), 2 * tolerance),
            tolerance + 3 * sag);
}

bool same_motion(const Rows& a, const Rows& b) {
  return std::ranges::equal(a, b, [](const Row& first, const Row& second) {
    return first.duration == second.duration && first.position == second.position &&
           first.velocity == second.velocity;
  });
}

// A circle through the origin, in chords that lie up to `sag` inside it.
Moves polygon(double radius, double sag, int laps) {
  const int sides = static_cast<int>(M_PI / std::acos(1 - sag / radius)) + 1;
  Moves moves;
  for (int i = 1; i <= sides * laps; ++i) {
    const double angle = 2 * M_PI * i / sides;
    moves.push_back(line_to({radius * std::sin(angle), radius * (1 - std::cos(angle))}));
  }
  return moves;
}

// At a steady speed, a lap takes 2π·√(r/a).
TEST(FirstStage, RunsChordsAsFastAsTheCircleThatTheyStandFor) {
  const Machine machine = with_effort(mill(kJerk), 0);
  const auto time_of = [&](int laps) {
    return duration_of(plan(polygon(3, 0.008, laps), machine));
  };
  EXPECT_LT((time_of(8) - time_of(2)) / 6, 1.03 * 2 * M_PI * std::sqrt(3.0 / 1000));
}

TEST(FirstStage, IsWithinATenthOfTheOptimiserOnEveryKindOfJob) {
  for (const std::string& job : {raster_job(1), v_carving_job(2), adaptive_job(4), text_job(2)}) {
    const Rows first = plan_program(program_of(job), with_effort(mill(kJerk), 0));
    const Rows best = plan_program(program_of(job), mill(kJerk));
    expect_within_limits(first, mill(kJerk));
    expect_within_limits(best, mill(kJerk));
    EXPECT_LT(duration_of(best), 0.98 * duration_of(first));
    EXPECT_LT(duration_of(first), 1.1 * duration_of(best));
  }
}

// Each line is long enough for its middle half to be clear of any blend.
TEST(FirstStage, KeepsEachLineToItsOwnFeed) {
  std::mt19937 random(1);  // NOLINT(cert-msc51-cpp)
  Moves moves;
  double heading = 0;
  Axes at{};
  for (int i = 0; i < 150; ++i) {
    heading += 0.02 * std::pow(100, static_cast<double>(random() % 100) / 100);
    at = {at[0] + std::cos(heading), at[1] + std::sin(heading)};
    moves.push_back(line_to(at, 3 + static_cast<double>(random() % 60)));
    moves.back().line = i;
  }
  for (const double effort : {0, 1}) {
    const Rows rows = plan(moves, with_effort(mill(kJerk), effort));
    int seen = 0;
    for (const Row& row : rows) {
      if (row.line == 0 || !row.lines.empty()) continue;
      const auto distance_to = [&](const Move& move) {
        return std::hypot(row.position[0] - move.end[0], row.position[1] - move.end[1]);
      };
      if (std::min(distance_to(moves[row.line - 1]), distance_to(moves[row.line])) < 0.05) continue;
      EXPECT_LE(speed_of(row), moves[row.line].feed) << row.line;
      ++seen;
    }
    EXPECT_GT(seen, 300);
  }
}

// With a stop after each move, a hole takes a second for its plunge, and three short rapids.
TEST(FirstStage, RunsRapidsAtFullSpeedBesideTheSlowestFeeds) {
  for (const double feed : {0.02, 0.3, 2.0}) {
    const Moves moves{line_to({0, 0, -0.5}), line_to({0, 0, -0.5 - feed}, feed), line_to({}),
                      line_to({0.5})};
    const auto rapid = [](double length) { return 2 * std::sqrt(length / 1000) + 0.025; };
    const double with_stops = 2 * rapid(0.5) + rapid(0.5 + feed) + 1 + 2 * std::sqrt(feed / kJerk);
    const Machine machine = with_effort(mill(kJerk), 0);
    const Rows rows = plan(moves, machine);
    expect_sound(rows, moves, machine);
    EXPECT_LT(duration_of(rows), 1.03 * with_stops) << feed;
  }
}

TEST(FirstStage, TakesAProgramsOwnAccelerationHoweverLateItComes) {
  Moves moves = polygon(20, 1e-4, 5);
  moves.push_back(line_to({100}, 50));
  moves.back().deceleration = 100;
  const Machine machine = with_effort(mill(kJerk), 0);
  const Rows rows = plan(moves, machine);
  expect_sound(rows, moves, machine);
  const Row braking = state_nearest(rows, {98});
  EXPECT_NEAR(speed_of(braking), std::sqrt(2 * 100 * (100 - braking.position[0])), 0.05);
}

// A draft is worked out in floats, which cannot place a metre's line to ten nanometres.
TEST(FirstStage, GoesOnAtFullSpeedAfterAStretchThatItCannotDraft) {
  const Machine machine = with_effort(mill(kJerk), 0);
  const Moves circles = polygon(3, 0.008, 50);
  Moves detour{line_to({1900, 1333, 777}), line_to({-1811, 1000, -1234}), line_to({})};
  for (Move& move : detour) move.tolerance = 1e-5;
  Moves moves = circles;
  moves.insert(moves.end(), detour.begin(), detour.end());
  for (int i = 0; i < 3; ++i) moves.insert(moves.end(), circles.begin(), circles.end());

  const Rows rows = plan(moves, machine);
  expect_within_limits(rows, machine);
  EXPECT_EQ(rows.back().position, moves.back().end);
  for (const Move& move : detour) {
    const Axes nearest = state_nearest(rows, move.end).position;
    EXPECT_LT(std::hypot(nearest[0] - move.end[0], nearest[1] - move.end[1]), 1e-3);
  }
  const double detour_time = (1900 + 3711 + 1811) / 100.0;
  EXPECT_LT(duration_of(rows), detour_time + 1.3 * 200 * 2 * M_PI * std::sqrt(3.0 / 1000));
}

TEST(Optimiser, GivesTheLastLapAsMuchAsTheFirst) {
  constexpr int kLaps = 12;
  const std::string lap = text_job(1) + "G4 P0.01\n";
  const double one = duration_of(plan_program(program_of(lap), mill(kJerk)));
  EXPECT_NEAR(duration_of(plan_program(program_of(lap, kLaps), mill(kJerk))), kLaps * one,
              0.01 * one);
}

TEST(Optimiser, GivesTheSameRowsOnOneCoreAsOnAll) {
  const std::string program = program_of(text_job(1) + "G4 P0.01\n" + adaptive_job(2), 3);
  const Rows on_all = plan_program(program, mill(kJerk));
  cpu_set_t all;
  ASSERT_EQ(sched_getaffinity(0, sizeof(all), &all), 0);
  cpu_set_t one{};
  CPU_SET(sched_getcpu(), &one);
  ASSERT_EQ(sched_setaffinity(0, sizeof(one), &one), 0);
  const Rows on_one = plan_program(program, mill(kJerk));
  ASSERT_EQ(sched_setaffinity(0, sizeof(all), &all), 0);
  EXPECT_TRUE(same_motion(on_all, on_one));

  const auto unhurried = open_program(program, mill(kJerk));
  unhurried->hurry_when([] { return false; });
  EXPECT_TRUE(same_motion(on_all, read_all(*unhurried)));
}

TEST(Optimiser, LeavesASoundPlanWheneverItIsHurried) {
  const Moves moves = polygon(3, 0.008, 40);
  const Machine machine = mill(kJerk);
  const double first = duration_of(plan(moves, with_effort(machine, 0)));
  for (const int patience : {0, 10}) {
    const auto source = plan_path(source_of(moves), machine, {});
    int asked = 0;
    source->hurry_when([&] { return ++asked > patience; });
    const Rows rows = read_all(*source);
    EXPECT_GT(asked, 0);
    expect_sound(rows, moves, machine);
    EXPECT_LE(duration_of(rows), first);
  }
}

TEST(Optimiser, RefusesAMoveOnlyAfterTheRowsBeforeIt) {
  Moves moves{line_to({5}),
              line_to({5, 5}),
              {.kind = Move::Kind::kDwell, .duration = 1},
              line_to({6, 5}),
              line_to({9, 5}, 0)};
  const auto source = plan_path(source_of(moves), mill(kJerk), {});
  Row row;
  const auto read_on = [&] {
    while (source->next(row)) {
    }
  };
  EXPECT_TRUE(refuses(read_on, "the move", "feed"));
  EXPECT_EQ(row.position, (Axes{5, 5}));
}

// Counts the turns that the controller would take up: those of more than half a step.
int reversals_of(const std::vector<Axes>& points, int axis, double step) {
  int count = 0;
  double way = 0;
  double farthest = points[0][axis];
  for (const Axes& point : points) {
    const double gain = point[axis] - farthest;
    if (gain * way <= 0 && std::abs(gain) <= step / 2) continue;
    if (gain * way < 0) ++count;
    way = gain;
    farthest = point[axis];
  }
  return count;
}

TEST(Optimiser, ShortensAJobWithBacklashAndAddsNoReversal) {
  Moves moves;
  for (int i = 1; i <= 4; ++i) {
    moves.push_back(line_to({3.0 * i, 2.0 * i - 2}));
    moves.push_back(line_to({3.0 * i, 2.0 * i}));
  }
  moves.push_back(arc_from({12, 8}, 11, 8, M_PI));
  moves.push_back(line_to({10, 3}));
  moves.push_back(line_to({0, 2}));
  for (const double jerk : {0.0, kJerk}) {
    Machine machine = mill(jerk);
    machine.axes[0].compensation.backlash = machine.axes[1].compensation.backlash = 0.05;
    const Rows first = plan(moves, with_effort(machine, 0));
    const Rows best = plan(moves, machine);
    EXPECT_LT(duration_of(best), 0.98 * duration_of(first)) << jerk;
    for (const Rows& rows : {first, best}) {
      expect_sound(rows, moves, machine);
      for (const int axis : {0, 1})
        EXPECT_EQ(reversals_of(trace(rows, 1e-5), axis, 1 / machine.axes[axis].scale), 1) << jerk;
    }
  }
}

// Each corner of the polygon turns by under 9°, so the knife is never more than half of that out.
TEST(Optimiser, ShortensAKnifeJobAndKeepsTheKnifeAlongThePath) {
  Machine machine = mill(0);
  machine.path.policy = FeedPolicy::kCornerAngles;
  machine.path.knife = {.axis = 3, .offset = -90};
  const Moves moves = polygon(3, 0.008, 1);
  const Rows rows = plan(moves, machine);
  EXPECT_LT(duration_of(rows), 0.98 * duration_of(plan(moves, with_effort(machine, 0))));
  expect_sound(rows, moves, machine);
  for (const Row& state : states_of(rows)) {
    if (speed_of(state) < 1) continue;
    const double heading = std::atan2(state.velocity[0], state.velocity[1]) * 180 / M_PI;
    EXPECT_LT(std::abs(std::remainder(state.position[3] + 90 - heading, 360)), 4.5 + 1);
  }
}

}  // namespace
}  // namespace quadrant::test
