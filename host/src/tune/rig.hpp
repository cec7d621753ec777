// Runs the trials of one axis within a range, and records them.
#pragma once

#include "host/src/tune/response.hpp"
#include "host/src/tune/shake.hpp"

namespace quadrant {

// With no compensation and no shapers.
Machine without_corrections(Machine machine);

// A gantry is tuned as one body, so its second motor gets the gains of the first.
Axis with_shared_gains(Axis axis);

// Whatever moves throws MachineError on a fault.
class Rig {
 public:
  // The controller is armed, with no compensation.
  Rig(Controller& controller, int axis, double range, const TuneOptions& options);

  const Axis& axis() const { return controller_.machine().axes[axis_]; }
  void use(const Axis& settings);
  void announce(const std::string& stage);
  double top_frequency() const { return 0.25 / period_; }

  // Pushes harder and harder until the axis moves. Throws unless it goes the way it was pushed.
  void check_direction();

  // Whether the drive swings about while the axis should be at rest.
  bool oscillates();

  // There and back at three speeds, up to the fastest that the limits and the range allow.
  std::vector<Trace> shuttle(const Limits& limits);

  // Cruises several times, adding a swept sine that is too small to stop the axis.
  MeasuredResponses sweep(const RigidBody& body, const Limits& limits);

  // For an axis with a slide encoder: over the whole range and back, and then a creep forward.
  struct SlideTraces {
    Trace up;
    Trace down;
    Trace creep;
  };
  SlideTraces watch_slide(const Limits& limits);

  // Steps the command by `size` and back, without feed-forward.
  Trace step(double size);

  // Cruises several times with a swept sine in the command, all within `limits`, and goes back. The
  // slide is read by the instrument, or if that is null by its encoder.
  Shake shake(const Limits& limits, Instrument* instrument);

  void go_back(const Limits& limits) { move_to(origin_, limits); }

  [[noreturn]] void fail(const std::string& what) const;

 private:
  Trace run(const std::vector<Row>& rows, bool driven = false,
            const std::function<bool(const Trace&)>& enough = {});
  Trace run(const Stroke& stroke, const Sweep* sweep = nullptr);
  ShakenPass shake_once(const Stroke& stroke, const Sweep& sweep, Instrument* instrument);
  void move_to(double target, const Limits& limits);
  Row rest(double position, double duration) const;

  Controller& controller_;
  int axis_;
  const TuneOptions& options_;
  std::string stage_;
  double origin_;
  double position_;
  double low_;
  double high_;
  double period_;  // of telemetry
  std::uint32_t slide_zero_ = 0;
  std::function<void(const StreamSample&)> watch_;  // also sees what run() records
};

}  // namespace quadrant
