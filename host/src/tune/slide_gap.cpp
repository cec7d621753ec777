#include "host/src/tune/slide_gap.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace quadrant {
namespace {

constexpr int kBins = 24;
constexpr double kEndShare = 0.15;  // at each end, for the gap to close and the speed to settle

struct Bin {
  double motor = 0;
  double slide = 0;
  int count = 0;

  double lag() const { return (motor - slide) / count; }
};

std::array<Bin, kBins> binned(const Trace& trace, double from, double length) {
  std::array<Bin, kBins> bins{};
  for (std::size_t i = 0; i < trace.slide.size(); ++i) {
    const double place = (trace.motor[i] - from) / length * kBins;
    if (!(place >= 0 && place < kBins)) continue;
    Bin& bin = bins[static_cast<int>(place)];
    bin = {bin.motor + trace.motor[i], bin.slide + trace.slide[i], bin.count + 1};
  }
  return bins;
}

}  // namespace

std::optional<SlideGap> fit_slide_gap(const Trace& up, const Trace& down) {
  if (up.slide.empty()) return std::nullopt;
  const double whole = up.motor.back() - up.motor.front();
  const double from = up.motor.front() + kEndShare * whole;
  SlideGap line{.length = (1 - 2 * kEndShare) * whole};
  line.position = from + line.length / 2;
  const auto ups = binned(up, from, line.length);
  const auto downs = binned(down, from, line.length);

  std::array<double, kBins> gaps{};
  double spread = 0;
  const auto along = [&](int i) { return (i - (kBins - 1) / 2.0) * line.length / kBins; };
  for (int i = 0; i < kBins; ++i) {
    if (ups[i].count == 0 || downs[i].count == 0) return std::nullopt;
    gaps[i] = ups[i].lag() - downs[i].lag();
    line.gap += gaps[i] / kBins;
    line.slope += gaps[i] * along(i);
    spread += along(i) * along(i);
  }
  line.slope /= spread;
  double squares = 0;
  for (int i = 0; i < kBins; ++i)
    squares += std::pow(gaps[i] - line.gap - line.slope * along(i), 2);
  line.scatter = std::sqrt(squares / (kBins - 2));
  line.share = 1 - (ups.back().lag() - ups.front().lag()) / (along(kBins - 1) - along(0));
  return line;
}

}  // namespace quadrant
