#include "quadrant/path/shaping_shift.hpp"

#include <algorithm>

#include "host/src/path/shaper_limits.hpp"
#include "quadrant/machine/motors.hpp"

namespace quadrant {

Axes shaping_shift(const JobSummary& job, const Machine& machine) {
  const path::ShaperSpread spread(machine);
  // The time base ramps a job that starts or ends in motion, as hard as the axes allow.
  const bool ramped = job.first.velocity != Axes{} || job.last.velocity != Axes{};
  const auto peaks_of = [&](int motor) {
    Limits peaks = job.axes[motor].peaks;
    if (ramped) peaks.acceleration = machine.axes[motor].max_acceleration;
    return peaks;
  };
  Axes shift{};
  for (int i = 0; i < kAxes; ++i) {
    // A CoreXY carriage's x is the mean of the two motors, and so is its y but for a sign.
    const bool on_belts = is_coupled(machine.kinematics, i);
    const Limits one = peaks_of(i);
    const Limits other = peaks_of(on_belts ? 1 - i : i);
    const double velocity = (one.velocity + other.velocity) / 2;
    const double acceleration = (one.acceleration + other.acceleration) / 2;
    shift[i] = std::min(spread.half_variance(i) * acceleration, 2 * spread.lead(i) * velocity);
  }
  return shift;
}

Axes shaping_loads(const Machine& machine) {
  Axes loads{};
  if (shaping_of(machine).duration == 0) return loads;
  const path::Space space(machine);
  const path::ShaperSpread spread(machine);
  const path::ToleranceShares shares =
      share_tolerance(machine.path.tolerance, machine, space, spread);
  for (int i = 0; i < kAxes && shares.slows; ++i) {
    const double on_belts =
        std::max(spread.half_variance(0), spread.half_variance(1)) * path::Space::kPerRootTwo;
    loads[i] =
        (is_coupled(machine.kinematics, i) ? on_belts : spread.half_variance(i) * space.scale[i]) /
        shares.shaper;
  }
  return loads;
}

}  // namespace quadrant
