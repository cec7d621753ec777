// Works out what each row tells the firmware's JerkLimiter.
#pragma once

#include <array>
#include <span>

#include "quadrant/motion/budget.hpp"
#include "quadrant/protocol/jerk_budget.hpp"

namespace quadrant {

// The peaks of a row's path at rate 1, each over its axis's jerk limit, and the worst of the axes.
struct JerkLoads {
  double jerk = 0;
  double acceleration = 0;  // s
  double velocity = 0;      // s²
};

class JerkBudgets {
 public:
  // A wire row whose slew and load are set.
  struct Entry {
    const protocol::Row* wire;
    JerkLoads loads;
    double top_rate;  // that its velocity allows
    protocol::JerkBudget* budget;
  };

  // At least one of the moving axes has a jerk limit.
  JerkBudgets(const std::array<Limits, kAxes>& limits, AxisMask moving_axes, double cycle_time);

  void fill(protocol::Begin& begin) const;

  // A budget is final if the rows go on for this long after it, or end there.
  double look_ahead() const;

  void fill(std::span<const Entry> rows) const;

 private:
  struct Demand;

  Demand demand_of(std::span<const Entry> rows, std::size_t index) const;
  double own_ceiling(const Demand& demand, double top_rate) const;
  double queue_time(const Demand& ahead, double gain, double arrival) const;

  // Times are in cycles.
  double cycle_time_;
  double horizon_ = 0;  // in which any slope can be brought down to what a new row bears
  double fast_slope_;
  double fast_curvature_;
};

}  // namespace quadrant
