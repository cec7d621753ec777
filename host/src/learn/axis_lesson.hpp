// What one axis has learnt: a correction for each of its strokes between reversals.
#pragma once

#include <vector>

#include "quadrant/machine/machine.hpp"

namespace quadrant {

// The mean of what was seen about one row's time.
struct RowError {
  double sum = 0;
  int count = 0;
  double held_back = 0;  // of the correction, by the limits

  double mean() const { return sum / count; }
};

// An error in the gap needs a step in the correction at each reversal. So each stroke is learnt by
// itself, and joined to the last while the motor is in the gap, where the slide feels nothing.
class AxisLesson {
 public:
  struct Settings {
    double take_up_time = 0;  // of the controller's own take-up; 0 if it makes none
    double acceleration = 0;  // that is free for joining strokes
    double count = 0;         // the length of one
    double gap = 0;           // that the controller takes up
    double hysteresis = 0;    // a smaller turn is no reversal
  };

  // `times` and `rows` are the job's, and must outlive this.
  AxisLesson(const std::vector<Row>& rows, const std::vector<double>& times, int axis,
             const Settings& settings);

  // `errors` are the slide less the job, in a run with this correction. `noise` is that of one
  // reading. A `breadth` above 1 takes only what varies more slowly.
  void study(const std::vector<RowError>& errors, double noise, double breadth);

  // For each row. The first is 0.
  std::vector<double> correction() const;

  // 1 or -1 for a row in which the controller must see no reversal, or else 0.
  int direction_in(std::size_t row) const;

  void set_take_up_time(double time) { settings_.take_up_time = time; }

 private:
  struct Stroke {
    std::size_t first;  // the row at which the axis turns, or the start
    std::size_t last;
    std::size_t farthest;  // the row at which the job itself turns, near the first
    int direction;
    std::vector<double> trims;  // from `first` to `last`
  };

  // The span of time in which a stroke is joined to the one before.
  struct Joint {
    double from;
    double to;
    double step;
  };

  double position(std::size_t row) const { return (*rows_)[row].position[axis_]; }
  double time(std::size_t row) const { return (*times_)[row]; }
  std::size_t first_row_from(double when) const;
  std::size_t best_turn(std::size_t farthest, std::size_t earliest) const;
  Joint joint(std::size_t stroke) const;
  std::vector<double> weights(std::size_t index, const std::vector<RowError>& errors,
                              double noise) const;

  const std::vector<Row>* rows_;
  const std::vector<double>* times_;
  int axis_;
  Settings settings_;
  std::vector<Stroke> strokes_;
  std::size_t under_way_ = 0;  // the row by which the axis has first moved
};

}  // namespace quadrant
