// The slow half of a dual loop: it trims a motor's command until the slide is where it should be.
#pragma once

#include "firmware/core/trim_smoother.hpp"

namespace quadrant::firmware {

// A slide that moves is touching a flank, and its distance from the motor is then the offset which
// that flank needs, whatever the servo is doing. So the loop learns only while the slide moves, and
// pushes only a slide that is left behind. It never pulls back through the gap, and cannot hunt.
//
// Everything runs every kAxes-th cycle. Lengths are motor counts with kSlideBits of fraction.
class SlideLoop {
 public:
  // Where the take-up has the motor. Offsets are from the middle of the stated gap.
  struct TakeUp {
    int32_t gap;
    int side;  // that it is on or is crossing to; 0 if none is known
    bool crossing;
    int32_t offset;  // now, in the gap as the loop has widened it
    int32_t flank;   // on that side of the stated gap
    Position nominal;
  };

  // With `anew` it forgets where the slide is, and otherwise only what it has learnt of the gap.
  void configure(const protocol::SlideConfiguration& config, bool anew);
  uint32_t input() const { return config_.input - 1; }
  bool closed() const { return config_.gain != 0; }

  // Takes the motor's move and the slide's raw count. Returns false if they cannot both be true.
  bool observe(int32_t motor_moved, uint32_t encoder, bool powered);

  // One of these follows. The first takes the slide to be in its place: a `powered` motor stays
  // where it is commanded, and for one that is off the nominal position follows the slide.
  void accept(const TakeUp& take_up, bool powered);
  void steer(const TakeUp& take_up);

  // Whether the slide has come to rest beyond its place, where only the other flank can reach it.
  bool overshot() const {
    return velocity_ == 0 && side_ * shortfall_ < -2 * static_cast<int32_t>(config_.dead_band);
  }
  // Counts the motor as on the other side from now on, with the whole gap still to go.
  void turn_back(int32_t gap);

  // What it adds to the tables.
  TrimSmoother::Trim trim() const {
    return {trim_ - as_position(side_ > 0 ? widening_ : 0), as_position(widening_)};
  }
  Position trim_here() const { return trim_; }
  int32_t widening() const { return widening_; }

  // How much further behind its command the slide is than the motor is behind its own.
  int32_t shortfall() const { return shortfall_; }

  static constexpr int kToPosition = protocol::kFractionBits - protocol::kSlideBits;

 private:
  static constexpr uint32_t kZones = 8;
  static Position as_position(int32_t length) { return Position{length} * (1 << kToPosition); }

  void shift(int32_t length);
  void change_side(int side);
  void look_back(int32_t change, int32_t gap);
  void note_gap(uint32_t zone, int32_t gap);
  void chase();

  Position trim_ = 0;      // on this side
  int32_t slip_ = 0;       // the motor less the slide, less the trim
  int32_t to_go_ = 0;      // from the trim to what it should be
  int32_t velocity_ = 0;   // of the trim
  int32_t widening_ = 0;   // of the gap, for the next take-up
  int32_t shortfall_ = 0;  //
  int side_ = 0;

  uint64_t slide_ = 0;  // in motor counts with 32 bits of fraction; it wraps
  uint32_t encoder_ = 0;
  bool started_ = false;
  int32_t motor_moved_ = 0;  // whole counts, and never negative
  int32_t slide_moved_ = 0;
  int32_t slipped_ = 0;
  int32_t retreat_ = 0;      // of the slide from its farthest point, since the last reversal
  int32_t unexplained_ = 0;  // the slip that no error of the screw accounts for

  int32_t recent_[2]{};      // the trim's change over the last half gap, and the half before
  int32_t surprise_ = 0;     // its change since the last reversal
  uint32_t looks_left_ = 0;  // at a moving slide, until that is the error of the gap
  uint32_t known_zones_ = 0;
  int32_t gap_errors_[kZones]{};

  protocol::SlideConfiguration config_{};
};

}  // namespace quadrant::firmware
