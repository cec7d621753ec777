// From nominal positions to each motor's setpoint, and from its counter back.
#pragma once

#include "firmware/core/axes.hpp"
#include "firmware/core/axis_channel.hpp"
#include "firmware/core/dead_channel_monitor.hpp"
#include "firmware/core/extras.hpp"
#include "firmware/core/locked_rotor_monitor.hpp"
#include "firmware/core/stall_monitor.hpp"
#include "firmware/core/trim_smoother.hpp"

namespace quadrant::firmware {

using protocol::Fault;

// The interrupt at the start of cycle n commits cycle n + 1, and so works out the point n + 2.
inline constexpr uint32_t kLatency = 2;
inline constexpr uint32_t kWaypoints = 4;

struct Motor {
  // What every cycle needs comes first, and so takes few lines of the cache.
  Motor* next = nullptr;  // of those in use
  uint32_t number = 0;    // of its channel
  uint32_t axis = 0;
  AxisChannel channel;
  Position targets[kWaypoints]{};  // with compensation, at the starts of cycles
  TrimSmoother trim;
  Position rack = 0;  // how far a second motor is commanded ahead of the first
  uint32_t unchecked_steps = 0;
  bool watched = false;  // a servo, for a locked rotor and a dead encoder channel

  Position half_gap = 0;
  LockedRotorMonitor locked_rotor;
  DeadChannelMonitor dead_channel;
  StallMonitor stall;
  uint32_t frame = 0;
  uint32_t max_rack = 0;
  uint32_t square_cycles = 0;

  TrimSmoother::Trim widen(const TrimTables::Trim& tables) const {
    return {tables.reverse - half_gap, tables.forward - tables.reverse + 2 * half_gap};
  }
  bool second() const { return axis != number; }
  Position position() const { return channel.motor() << protocol::kFractionBits; }
};

class Motors {
 public:
  struct Trouble {
    Fault fault = Fault::kNone;
    uint32_t channels = 0;
  };

  Motors(Bus& bus, Axes& axes, Extras* extras);

  // Settings, with the motors off. The first returns the axes whose counts change their meaning.
  uint32_t configure(uint32_t channel, const protocol::AxisConfiguration& config);
  // After that, for a motor with a slide encoder. Returns false if it cannot have this one.
  bool configure_slide(uint32_t channel, const protocol::SlideConfiguration& config, bool anew);
  bool finish_configuring(uint32_t channels, uint32_t ticks, const uint32_t* tables,
                          uint32_t words);
  void clear_tables();

  // Each cycle calls these in turn. With `commanded` false the setpoints stay where they are. Only
  // while the machine is `idle` may a dual loop change sides by itself.
  void begin_cycle();
  Trouble read_feedback(bool powered);
  void commit(bool commanded, bool idle);

  // Makes the nominal positions those of the motors, or if they are `powered`, of their setpoints.
  void follow(bool powered);

  // So that what follows does not depend on the time since power-up.
  void restart_turns() { whose_turn_ = 0; }
  void put_off_corrections();

  // A drive that is added to the loops of an axis.
  void set_bias(uint32_t axis, int32_t bias);

  // The counters and the setpoints that the logic sees stay as they are, so the loop feels nothing.
  void shift(Motor& motor, int64_t counts);
  Position offset_at(const Motor& motor, const Position (&nominal)[kAxes]) const;

  void fill_sample(protocol::Sample& sample, uint32_t channels) const;

  // At the start of this cycle.
  Position target(const Motor& motor) const { return motor.targets[turn_ % kWaypoints]; }
  Position nominal(uint32_t axis) const { return nominals_[turn_ % kWaypoints][axis]; }
  uint32_t turn() const { return turn_; }

  Motor& operator[](uint32_t channel) { return motors_[channel]; }
  const Motor& operator[](uint32_t channel) const { return motors_[channel]; }
  Motor* first() const { return first_; }

  uint32_t used() const { return used_; }
  uint32_t blind() const { return blind_; }  // steppers that may move unseen while they are off
  uint32_t channels_of(uint32_t axis) const;
  uint32_t axes_of(uint32_t channels) const;

  Extras* extras() const { return extras_; }
  bool has_trims() const { return has_tables_ || slides_ != 0; }
  const TrimTables& tables() const { return tables_; }

 private:
  // These are extras, in motors_slides.cpp, for the axis whose turn it is. They stay out of the way
  // of a machine with no slide encoders, whose cycle has no time to spare.
  enum class Trimming : uint32_t { kMoving, kIdle, kRenamed, kOff };
  bool slide_is_due() const { return has_bit(slides_, whose_turn_); }
  bool check_slide(bool powered);
  void trim_to_slide(Trimming trimming);
  void add_shortfalls(protocol::Sample& sample) const;

  Trouble check_encoder(Motor& motor, bool powered);
  void look_up_trims(bool jump);  // of the axis whose turn it is
  Motor* first_of(uint32_t axis) { return has_bit(axes_.used, axis) ? &motors_[axis] : nullptr; }
  Motor* second_of(const Motor& motor) { return motor.second() ? nullptr : seconds_[motor.axis]; }
  Position offset(const Motor& motor) const {
    const TrimSmoother::Trim trim = motor.trim.trim();
    return axes_.backlash[motor.axis].compensator.offset(trim.reverse, trim.gap);
  }

  Bus& bus_;
  Axes& axes_;
  Motor* first_ = nullptr;
  uint32_t used_ = 0;
  uint32_t blind_ = 0;
  uint32_t turn_ = 0;
  uint32_t whose_turn_ = 0;  // the axis whose tables and encoder this cycle looks at
  bool has_tables_ = false;
  uint8_t slides_ = 0;  // the axes that have a SlideLoop
  TickScale tick_scale_;
  Motor* seconds_[kAxes]{};
  Position nominals_[kWaypoints][kAxes]{};
  Motor motors_[kChannels];
  TrimTables tables_;
  Extras* extras_;
};

}  // namespace quadrant::firmware
