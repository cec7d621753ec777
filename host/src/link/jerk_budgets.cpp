#include "host/src/link/jerk_budgets.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <vector>

namespace quadrant {
namespace {

using protocol::kMostLoad;
using protocol::kSlopeBits;

// Above rate 1, these shares of the limits are kept for changing the rate at full speed.
constexpr double kFastAccelerationShare = 0.5;
constexpr double kFastJerkShare = 1.0 / 3;
// The ceilings fall at this share of the fast slope, so that a rate which lags can catch up.
constexpr double kCeilingSlopeShare = 0.8;

// Of the jerk that the path leaves over, the slope gets at most this. The rest is for curvature.
constexpr double kMostSlopeShare = 2.0 / 3;
constexpr double kLeastSlopeShare = 0.05;

// What is counted on, of a law that the firmware follows in whole cycles.
constexpr double kSureShare = 0.9;

// Near a row's ends the firmware takes the worse of the two rows.
constexpr double kSharedCycles = 3;

constexpr double kTinyUnit = 0x1p-36;
static_assert(kSlopeBits == 36);
constexpr double kSteepest = protocol::from_tiny_float(protocol::kLargestTinyFloat) * kTinyUnit;

// Rounds down.
std::uint8_t to_tiny_float(double value) {
  const auto whole = static_cast<std::uint32_t>(
      std::clamp<double>(value, 0, protocol::from_tiny_float(protocol::kLargestTinyFloat)));
  if (whole < 8) return static_cast<std::uint8_t>(whole);
  const int shift = static_cast<int>(std::bit_width(whole)) - 4;
  return static_cast<std::uint8_t>(8 * shift + (whole >> shift));
}

// For a slope or a curvature. Rounds `value` down as it is sent, but not to zero.
std::uint8_t send_slope(double& value) {
  const std::uint8_t code = std::max<std::uint8_t>(to_tiny_float(value / kTinyUnit), 1);
  value = protocol::from_tiny_float(code) * kTinyUnit;
  return code;
}

std::uint8_t send_load(double& share) {
  const double code = std::min(std::ceil(share / kMostLoad * UINT8_MAX), double{UINT8_MAX});
  share = code * kMostLoad / UINT8_MAX;
  return static_cast<std::uint8_t>(code);
}

// The greatest value over a row and those that start within `reach` of its end. Rows are given from
// the last to the first.
class PeakAhead {
 public:
  explicit PeakAhead(double reach) : reach_(reach) {}

  double add(double value, double start, double end) {
    while (peaks_.size() > first_ && peaks_.back().value <= value) peaks_.pop_back();
    peaks_.push_back({value, start});
    while (peaks_[first_].start > end + reach_) ++first_;
    return peaks_[first_].value;
  }

 private:
  struct Peak {
    double value;
    double start;
  };

  double reach_;
  std::vector<Peak> peaks_;  // from first_ on, each is lower and earlier than the one before
  std::size_t first_ = 0;
};

}  // namespace

// As the firmware will read it. With the rate r, its slope s and its curvature c, the share of the
// jerk limit that is used is jerk·r³ + coupling·r·s + c/curvature, and that of the acceleration
// limit is load·r² + s/slew.
struct JerkBudgets::Demand {
  double jerk;
  double coupling;
  double curvature;
  double load;
  double slew;
};

JerkBudgets::JerkBudgets(const std::array<Limits, kAxes>& limits, AxisMask moving_axes,
                         double cycle_time)
    : cycle_time_(cycle_time), fast_slope_(kSteepest), fast_curvature_(kSteepest) {
  for (int i = 0; i < kAxes; ++i) {
    if (!has_axis(moving_axes, i)) continue;
    const Limits& axis = limits[i];
    fast_slope_ = std::min(fast_slope_,
                           kFastAccelerationShare * axis.acceleration / axis.velocity * cycle_time);
    if (axis.jerk == 0) continue;
    const double swing = std::sqrt(axis.velocity / axis.jerk) / cycle_time;
    const double build_up = std::min(axis.acceleration / axis.jerk / cycle_time, swing);
    fast_curvature_ = std::min(fast_curvature_, kFastJerkShare / (swing * swing));
    horizon_ = std::max(horizon_, 2.5 * swing + 3 * build_up + kSharedCycles);
  }
  // A slope that is in proportion to the rate then takes a sixth of the curvature.
  fast_slope_ = std::min(fast_slope_, std::sqrt(fast_curvature_ / 6));
}

void JerkBudgets::fill(protocol::Begin& begin) const {
  begin.row_words |= protocol::kJerkBudgetWords;
  begin.fast_slope = static_cast<std::uint32_t>(std::ceil(fast_slope_ / kTinyUnit));
  begin.fast_curvature = static_cast<std::uint32_t>(std::ceil(fast_curvature_ / kTinyUnit));
}

double JerkBudgets::look_ahead() const {
  return (2 * horizon_ + 2 / (kCeilingSlopeShare * fast_slope_)) * cycle_time_;
}

// Also sets the budget's first word. The firmware looks only one row on, so a row that it could
// pass in a cycle speaks for those after it too.
JerkBudgets::Demand JerkBudgets::demand_of(std::span<const Entry> rows, std::size_t index) const {
  JerkLoads loads;
  double clocks = 0;
  for (std::size_t i = index; i < rows.size() && clocks < cycle_time_ * protocol::kClockHz; ++i) {
    const JerkLoads& more = rows[i].loads;
    loads = {std::max(loads.jerk, more.jerk), std::max(loads.acceleration, more.acceleration),
             std::max(loads.velocity, more.velocity)};
    clocks += rows[i].wire->clocks;
  }
  constexpr double kWholeLoad = 1 << protocol::kJerkLoadBits;
  constexpr double kCycle = 1 << protocol::kCouplingBits;
  const protocol::Row& wire = *rows[index].wire;
  protocol::JerkBudget::Here& here = rows[index].budget->here;
  here.load = static_cast<std::uint16_t>(
      std::min(std::ceil(loads.jerk * kWholeLoad), std::floor(kMostLoad * kWholeLoad)));
  here.coupling = to_tiny_float(3 * loads.acceleration / cycle_time_ * kCycle) + 1;
  double curvature = loads.velocity > 0 ? cycle_time_ * cycle_time_ / loads.velocity : kSteepest;
  here.curvature = send_slope(curvature);
  return {.jerk = here.load / kWholeLoad,
          .coupling = protocol::from_tiny_float(here.coupling) / kCycle,
          .curvature = curvature,
          .load = static_cast<double>(wire.load()) / protocol::Row::kFullLoad,
          .slew = static_cast<double>(wire.slew) / protocol::kFullRate};
}

// The highest rate at which a row leaves room for the fast slope and curvature, which grow with it.
double JerkBudgets::own_ceiling(const Demand& row, double top_rate) const {
  const auto fits = [&](double r) {
    return r <= top_rate && r * (row.load * r + fast_slope_ / row.slew) <= 1 &&
           r * (r * (row.jerk * r + row.coupling * fast_slope_) +
                fast_curvature_ / row.curvature) <=
               1;
  };
  if (!fits(1)) return 1;
  if (fits(2)) return 2;
  double rate = 1;
  for (int bit = 1; bit <= protocol::kRateCeilingBits; ++bit) {
    const double trial = rate + 1.0 / (1 << bit);
    if (fits(trial)) rate = trial;
  }
  return rate;
}

// The path time in the queue below which the rate has to fall from 1. It is what the fall itself
// needs, and the time for the little room beside a full row to grow, by a factor e in each
// `growth`.
double JerkBudgets::queue_time(const Demand& ahead, double gain, double arrival) const {
  constexpr double kCurvatureMargin = 2.4;  // the rate can follow its goal from 2.05 up
  constexpr double kSlewMargin = 1.2;
  const double fall = std::max(kCurvatureMargin / std::sqrt(arrival), kSlewMargin / ahead.slew);
  const double growth = std::max(
      {(ahead.coupling + std::sqrt(ahead.coupling * ahead.coupling + 12 / ahead.curvature)) / 6,
       1 / (3 * gain), 1 / (2 * ahead.slew)});
  return fall - growth * std::log(1 - std::max(ahead.jerk, ahead.load));
}

// Works back from the last row, after which it expects the worst.
void JerkBudgets::fill(std::span<const Entry> rows) const {
  PeakAhead jerks(horizon_);
  PeakAhead couplings(horizon_);
  PeakAhead curvatures(horizon_);
  PeakAhead loads(horizon_);
  PeakAhead slews(horizon_);
  PeakAhead ceilings(2 * fast_slope_ / fast_curvature_ + kSharedCycles);  // the rate lags its goal
  const bool ends = (rows.back().wire->flags & protocol::Row::kLast) != 0;
  double opening = ends ? kSteepest : 0;
  double ceiling = ends ? 2 : 1;
  double end = 0;
  for (std::size_t i = rows.size(); i-- > 0;) {
    protocol::JerkBudget& budget = *rows[i].budget;
    const double cycles = rows[i].wire->clocks / (cycle_time_ * protocol::kClockHz);
    const double start = end - cycles;
    const Demand own = demand_of(rows, i);
    Demand ahead{.jerk = jerks.add(own.jerk, start, end),
                 .coupling = couplings.add(own.coupling, start, end),
                 .curvature = -curvatures.add(-own.curvature, start, end),
                 .load = loads.add(own.load, start, end),
                 .slew = -slews.add(-own.slew, start, end)};
    budget.jerk_load = send_load(ahead.jerk);
    budget.load = send_load(ahead.load);
    budget.slew = send_slope(ahead.slew);

    // A stop at the full curvature has slopes of about its root.
    const double useful = std::sqrt(ahead.curvature);
    double gain =
        std::clamp(ahead.coupling * useful, kLeastSlopeShare, kMostSlopeShare) / ahead.coupling;
    gain = std::min(gain, 2 * useful);
    budget.gain = send_slope(gain);
    const double curvature_share = 1 - gain * ahead.coupling;
    double arrival = 2 * kSureShare * curvature_share * ahead.curvature;
    budget.arrival = send_slope(arrival);

    // A slope that is too steep for a later row must have been shed by then, or have lowered the
    // rate so far that the row has room for it.
    const double bearable = std::min(
        gain, std::max(1 - own.jerk - curvature_share * (1 - ahead.jerk), 0.0) / own.coupling);
    opening = std::min(opening, bearable);
    double sent = opening;
    budget.opening = send_slope(sent);
    const double shedding = std::max(cycles - kSharedCycles, 0.0) * own.curvature *
                            std::max(1 - own.jerk - own.coupling * (opening + bearable) / 2, 0.0);
    const double widening = cycles * opening * (3 * gain - 2 * opening);
    opening = std::min(opening + kSureShare * (shedding + widening), bearable);

    const double highest = own_ceiling(own, rows[i].top_rate);
    ceiling = std::min(ceiling, highest);
    budget.ceiling = static_cast<std::uint8_t>((-ceilings.add(-ceiling, start, end) - 1) *
                                               (1 << protocol::kRateCeilingBits));
    ceiling = std::min(ceiling + kCeilingSlopeShare * fast_slope_ * cycles, highest);

    const double clocks = queue_time(ahead, gain, arrival) * cycle_time_ * protocol::kClockHz;
    const double queue_gain = std::ldexp(1 / std::cbrt(clocks * clocks), protocol::kQueueGainBits);
    budget.queue_gain = std::max<std::uint8_t>(to_tiny_float(queue_gain), 1);
    end = start;
  }
}

}  // namespace quadrant
