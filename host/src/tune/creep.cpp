#include "host/src/tune/creep.hpp"

#include <algorithm>
#include <cmath>

#include "quadrant/input/quantity.hpp"

namespace quadrant {
namespace {

constexpr double kLeastCounts = 20;
constexpr double kSettlingShare = 0.2;  // in which the gap closes and the drive winds up

}  // namespace

double creep_distance(const Machine& machine, int axis) {
  const Axis& settings = machine.axes[axis];
  const double usual =
      parse_quantity(settings.rotary ? "0.02deg" : "0.02mm", position_measure(machine, axis));
  return std::max(usual, kLeastCounts / settings.scale);
}

// Sticking and slipping makes a sawtooth, whose peak is √3 times its standard deviation. The
// screw's own error is a straight line over so short a way, and is taken out.
Creep::Creep(const std::vector<double>& lags, double noise) {
  const auto first = static_cast<std::size_t>(kSettlingShare * lags.size());
  const auto count = static_cast<double>(lags.size() - first);
  if (count == 0) return;
  for (std::size_t i = first; i < lags.size(); ++i) lag += lags[i] / count;
  double squares = 0;
  double moment = 0;
  double spread = 0;
  for (std::size_t i = first; i < lags.size(); ++i) {
    const double along = static_cast<double>(i - first) - (count - 1) / 2;
    squares += (lags[i] - lag) * (lags[i] - lag);
    moment += (lags[i] - lag) * along;
    spread += along * along;
  }
  if (spread == 0) return;
  const double variance = (squares - moment * moment / spread) / count;
  break_away = std::sqrt(3 * std::max(variance - noise * noise, 0.0));
}

}  // namespace quadrant
