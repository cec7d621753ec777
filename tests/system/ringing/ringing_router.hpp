// A simulated router whose x rings, with no jerk limit, and the truth about how much it does.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "quadrant/machine/shaper.hpp"
#include "quadrant/operate/run_moves.hpp"
#include "sim/twin/twin.hpp"

namespace quadrant {

using Keys = std::vector<std::string>;

class RingingRouter {
 public:
  // The shaper is set to `ratio` times the frame's frequency.
  RingingRouter(double frequency, ShaperKind kind, double ratio, Keys keys = {})
      : file_(load_machine("router", with_frame(std::move(keys), frequency, kind, ratio))),
        twin_(file_),
        controller_(twin_, file_.machine) {
    twin_.watch_ticks([this](double seconds, const sim::Probe&) { watch(seconds); });
    controller_.arm();
  }

  Controller& controller() { return controller_; }

  // Returns the time from the first step to the last.
  double move_by(double distance) {
    first_step_ = kUnlimited;
    run_moves(controller_, {{.axis = 0, .position = controller_.sample().command[0] + distance}});
    return last_step_ - first_step_;
  }

  // Waits, and returns the farthest that the slide has been from its goal since the last step.
  double settle(double seconds) {
    controller_.wait(seconds);
    return ringing_;
  }

  // The most that the frame has ever bent.
  double deflection() const { return deflection_; }

 private:
  static Keys with_frame(Keys keys, double frequency, ShaperKind kind, double ratio) {
    keys.insert(keys.end(), {"axis.x.max_jerk=0", "axis.x.shaper.damping=0.05",
                             fmt::format("plant.x.frame.frequency={}", frequency),
                             fmt::format("axis.x.shaper.kind={}", name_of(kind)),
                             fmt::format("axis.x.shaper.frequency={}", ratio * frequency)});
    return keys;
  }

  void watch(double seconds) {
    const double motor = twin_.plant().motor(0);
    if (std::exchange(motor_, motor) != motor) {
      first_step_ = std::min(first_step_, seconds);
      last_step_ = seconds;
      ringing_ = 0;
    }
    ringing_ = std::max(ringing_, std::abs(twin_.plant().slide(0) - motor));
    deflection_ = std::max(deflection_, ringing_);
  }

  double motor_ = 0;
  double first_step_ = 0;
  double last_step_ = 0;
  double ringing_ = 0;
  double deflection_ = 0;
  MachineFile file_;
  sim::Twin twin_;
  Controller controller_;  // last, since the twin still runs as it closes
};

}  // namespace quadrant
