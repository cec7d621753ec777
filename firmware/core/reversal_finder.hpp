// Finds where one axis turns round in the queued rows, and says which side of its gap is wanted.
#pragma once

#include "firmware/core/row_queue.hpp"
#include "firmware/core/trim_tables.hpp"

namespace quadrant::firmware {

// scan() runs ahead in the background loop; side() follows in the setpoint interrupt. Times are
// path time in clocks. A side is 1 or -1, or 0 until the axis has moved.
class ReversalFinder {
 public:
  struct Config {
    Position hysteresis = 0;
    uint32_t take_up_clocks = 0;  // of a centred take-up; 0 if it follows the reversal instead
  };

  void begin(const RowQueue& queue, const Config& config);

  // After begin(). Cross tables move the motor too, and can turn it round while its axis is still.
  void add_cross_trims(const TrimTables& trims, int axis, const Position (&start)[kAxes]);

  void scan(const RowQueue& queue, int axis);

  // The side for a take-up that would start now, with the time base at `rate`.
  int side(int64_t now, uint32_t rate);

  // Forgets the reversals that were not reached.
  void abandon();

  // For motion that does not come from rows.
  void set_side(int side);

  // The side after this move, for motion that cannot be seen ahead.
  int track(Position move, Position hysteresis);

  int side_that_ran() const { return side_that_ran_; }
  uint32_t rows_scanned() const { return cursor_.count; }
  bool has_pending() const { return found_ != reached_; }

 private:
  static constexpr uint32_t kPending = 4;

  void scan_with_cross_trims(const RowQueue& queue, int axis);
  void follow(Position move);

  uint32_t found_ = 0;
  uint32_t reached_ = 0;
  int side_that_ran_ = 0;
  RowQueue::Cursor cursor_;
  Config config_;
  int64_t scanned_clocks_ = 0;
  int direction_ = 0;
  Position retreat_ = 0;  // back from the farthest point; with no direction yet, the net move
  int64_t arrived_ = 0;   // at that point
  int64_t left_ = 0;      // when the axis was last still there

  const TrimTables* trims_ = nullptr;
  Position scanned_to_[kAxes]{};  // where the axes are at the cursor
  Position cross_trim_ = 0;

  int64_t centres_[kPending]{};  // of the pending reversals
  int16_t sides_[kPending]{};
};

}  // namespace quadrant::firmware
