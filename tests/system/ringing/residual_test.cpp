// How much of a frame's ringing a mistuned shaper leaves, however the machine is moved.
#include <gtest/gtest.h>

#include "quadrant/job/load.hpp"
#include "tests/system/ringing/ringing_router.hpp"

namespace quadrant {
namespace {

// A step of 1,000 mm/s² bends this frame by 0.11 mm, which is 45 steps.
constexpr double kFrequency = 15;

void expect_a_tenth(const std::function<void(RingingRouter&)>& move) {
  const auto ringing = [&](ShaperKind kind, double ratio) {
    RingingRouter router(kFrequency, kind, ratio);
    move(router);
    return router.settle(0.2);
  };
  const double unshaped = ringing(ShaperKind::kNone, 1);
  EXPECT_GT(unshaped, 0.03);
  for (const double ratio : {0.9, 1.1}) {
    const double shaped = ringing(ShaperKind::kZvd, ratio);
    EXPECT_LT(shaped, 0.1 * unshaped) << ratio;
  }
}

void cut(RingingRouter& router, double feed_override) {
  Controller& controller = router.controller();
  const Machine& machine = controller.machine();
  const Job job = load_job(InputFile::from_memory("cut.nc", "G21 G1 X30 F6000\nM2\n"), machine);
  controller.set_feed_override(feed_override);
  const RunResult result = run_job(controller, job, check_job(job, machine));
  EXPECT_GT(result.duration, 0.39 / feed_override);
}

TEST(ZvdATenthOff, LeavesUnderATenthOfAJobsRinging) {
  expect_a_tenth([](RingingRouter& router) { cut(router, 1); });
}

TEST(ZvdATenthOff, AndAsLittleUnderAnOverride) {
  expect_a_tenth([](RingingRouter& router) { cut(router, 0.6); });
}

TEST(ZvdATenthOff, AndAfterAMove) {
  expect_a_tenth([](RingingRouter& router) { router.move_by(30); });
}

}  // namespace
}  // namespace quadrant
