#include "host/src/link/slide_setup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/src/link/logic_setup.hpp"
#include "quadrant/error.hpp"
#include "quadrant/motion/budget.hpp"

namespace quadrant {
namespace {

// Of the axis's limits. While a gap is being taken up the loop has nothing to do, so this is the
// take-up's share.
constexpr double kVelocityShare = 0.2;
constexpr double kAccelerationShare = 0.5;

constexpr double kUsualRate = 150;  // 1/s, for a motor with no gains to go by
constexpr double kMostGain = 0.2;
constexpr double kTimeConstantsToMeasure = 4;
constexpr double kZones = 8;

// A servo's velocity loop follows a position loop of this rate, whichever encoder that is on.
double loop_rate(const Axis& axis) {
  if (axis.slide_encoder.bandwidth > 0) return 2 * std::numbers::pi * axis.slide_encoder.bandwidth;
  return axis.servo.kp > 0 && axis.servo.kd > 0 ? axis.servo.kp / axis.servo.kd : kUsualRate;
}

// A take-up goes across the whole gap, and the file's figure for that may be short.
double usual_max_slip(const Axis& axis) {
  const double lag = axis.following_error > 0 ? axis.following_error : 0.05 * axis.max_velocity;
  return 2 * widest_gap(axis) + lag + 4 / std::abs(axis.slide_encoder.scale);
}

}  // namespace

double slide_dead_band(const Axis& axis) {
  return axis.compensation.break_away +
         std::max(1 / std::abs(axis.slide_encoder.scale), 1 / axis.scale);
}

protocol::SlideConfiguration slide_configuration(const Machine& machine, int index) {
  const Axis& axis = machine.axes[index];
  const SlideEncoder& encoder = axis.slide_encoder;
  if (!axis.used() || encoder.input < 0 || (!axis.has_dual_loop() && encoder.max_slip == 0))
    return {};
  const double per_unit = std::ldexp(axis.scale, protocol::kSlideBits);
  const auto length = [&](double value) {
    return static_cast<std::uint32_t>(
        std::clamp(std::round(value * per_unit), 1.0, protocol::kLongestSlip - 1.0));
  };
  const double ratio = axis.scale / encoder.scale;
  if (!(std::abs(ratio) <= INT16_MAX) || 4 * widest_gap(axis) * per_unit > protocol::kLongestSlip) {
    throw InputError(fmt::format(
        "axis.{}.slide_encoder cannot be followed: one of its counts, or the gap, is too many of "
        "the motor's. Check both scales",
        kAxisNames[index]));
  }
  const auto fixed = static_cast<std::uint64_t>(std::llround(std::ldexp(ratio, 32)));
  protocol::SlideConfiguration config{
      .input = static_cast<std::uint32_t>(encoder.input + 1),
      .ratio = {static_cast<std::uint32_t>(fixed), static_cast<std::uint32_t>(fixed >> 32)},
      .max_slip = length(encoder.max_slip > 0 ? encoder.max_slip : usual_max_slip(axis))};
  if (!axis.has_dual_loop()) return config;

  const double look = kAxes * logic_timing(machine).cycle_seconds();
  const double gain = std::clamp(loop_rate(axis) * look, 1e-6, kMostGain);
  config.gain = static_cast<std::uint32_t>(std::ldexp(gain, 32));
  config.dead_band = length(slide_dead_band(axis));
  config.velocity = length(kVelocityShare * axis.max_velocity * look);
  config.acceleration = length(kAccelerationShare * axis.max_acceleration * look * look);
  config.looks = static_cast<std::uint32_t>(std::ceil(kTimeConstantsToMeasure / gain));
  const double zone = (axis.max - axis.min) * axis.scale / kZones;
  config.zone_bits = static_cast<std::uint32_t>(std::clamp(std::ceil(std::log2(zone)), 0.0, 29.0));
  return config;
}

}  // namespace quadrant
