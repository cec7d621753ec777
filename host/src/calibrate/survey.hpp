// Moves the machine from stop to stop, and takes readings at each and on the way.
#pragma once

#include "host/src/calibrate/screw_fit.hpp"
#include "host/src/run/slide_reader.hpp"
#include "quadrant/calibrate/calibrate.hpp"

namespace quadrant {

struct AxisPlan {
  int axis = 0;
  double from = 0;
  double to = 0;
  double overrun = 0;
};

struct PositioningRun {
  std::vector<Reading> readings;
  std::array<std::vector<Reading>, kAxes> strays;  // of the other axes, if the gauge sees them
  std::vector<TrackPoint> stops;                   // the same readings
  std::vector<TrackPoint> cruises;                 // between them, at a steady speed
  double duration = 0;                             // from the first stop to the last
};

struct CreepRun {
  std::vector<TrackPoint> track;
  std::vector<double> drives;  // empty if it was made in steps
};

class Survey {
 public:
  struct Test {
    const char* stage;
    int runs;
    std::function<void(const Reading&)> on_reading;
    bool cruises = false;  // whether they are wanted
  };

  // The controller is armed.
  Survey(Controller& controller, const CalibrateOptions& options);

  // Up through the targets and down again, for each run.
  PositioningRun position(const AxisPlan& plan, const std::vector<double>& targets,
                          const Test& test);

  // Up and down without a stop, at a speed that can be reached within the overrun.
  std::vector<TrackPoint> sweep(const AxisPlan& plan);

  // Forward to `position` very slowly, and back again.
  std::array<CreepRun, 2> creep(const AxisPlan& plan, double position);

  Diagonals diagonals(const AxisPlan& first, const AxisPlan& second);

  // To where it began.
  void go_home();
  const Axes& home() const { return home_; }

  bool reads_on_the_move() const {
    return options_.gauge == Gauge::kInstrument || options_.gauge == Gauge::kSlideEncoders;
  }

  // Of a reading at a stop, which is a mean, and of one alone, as far as the gauge shows them.
  double noise() const;
  double single_noise() const { return noise_; }

  // Between the readings of a cruise.
  double spacing() const { return spacing_; }

 private:
  struct Stop {
    Axes deviation{};
    Axes following_error{};
    Axes motor{};
    Axes command{};

    TrackPoint point(int axis, int direction) const {
      return {motor[axis], command[axis] + deviation[axis], direction};
    }
  };

  struct Pace {
    double speed = kUnlimited;
    double sample_period = 0;
    std::function<void(const StreamSample&, const Axes& slides)> watch;
  };

  void move_to(const Axes& end, const Pace& pace);
  void move_to(const Axes& end) { move_to(end, Pace{}); }
  Axes along(const AxisPlan& plan, double position) const;
  void cruise_to(const AxisPlan& plan, double position, double speed,
                 std::vector<TrackPoint>& track);
  void wait(double seconds);
  double motor_of(const Sample& sample, int axis) const;
  Stop read_gauge();
  Stop read_stop(const AxisPlan& plan, double target, int direction);
  double poll_gauge(const AxisPlan& plan, double target);
  double diagonal(const AxisPlan& first, const AxisPlan& second, bool rising);

  Controller& controller_;
  const CalibrateOptions& options_;
  SlideReader slides_;
  Sample start_;
  Axes home_;
  Axes headings_{};  // the last move, in counts
  std::string stage_;
  std::optional<double> last_given_;  // by an operator or a polled gauge, as a deviation
  double last_target_ = 0;
  double noise_ = 0;
  double spacing_ = 0;
};

}  // namespace quadrant
