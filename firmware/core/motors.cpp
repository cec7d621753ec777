#include "firmware/core/motors.hpp"

namespace quadrant::firmware {

using protocol::kFractionBits;

[[gnu::cold]] Motors::Motors(Bus& bus, Axes& axes, Extras* extras)
    : bus_(bus), axes_(axes), extras_(extras) {
  for (uint32_t i = 0; i < kChannels; ++i) {
    motors_[i].number = i;
    motors_[i].axis = i % kAxes;
    motors_[i].channel.place(i);
  }
}

[[gnu::cold]] uint32_t Motors::configure(uint32_t i, const protocol::AxisConfiguration& config) {
  Motor& motor = motors_[i];
  const bool stepper = config.kind == static_cast<uint32_t>(reg::AxisKind::kStepper);
  const uint32_t axis = config.follows != 0 ? config.follows - 1 : i % kAxes;
  const uint32_t was_of = has_bit(used_, i) ? 1U << motor.axis : 0;
  const uint32_t is_of = config.kind != 0 ? 1U << axis : 0;
  const bool same = config.frame == motor.frame && was_of == is_of;

  motor.axis = axis;
  motor.half_gap = Position{config.half_gap} << 8;
  motor.rack = 0;
  motor.frame = config.frame;
  motor.max_rack = config.max_rack;
  motor.square_cycles = config.square_cycles;
  motor.stall.configure(config);
  slides_ &= ~(1U << i);
  motor.locked_rotor.configure(config.locked_rotor_cycles);
  set_bit(used_, i, config.kind != 0);
  set_bit(blind_, i, stepper && !motor.stall.enabled());
  motor.watched = !stepper && config.kind != 0 && config.locked_rotor_cycles != 0;

  Motor** link = &first_;
  for (Motor& each : motors_) {
    if (!has_bit(used_, each.number)) continue;
    *link = &each;
    link = &each.next;
  }
  *link = nullptr;
  return same ? 0 : was_of | is_of;
}

[[gnu::cold]] bool Motors::finish_configuring(uint32_t channels, uint32_t ticks,
                                              const uint32_t* tables, uint32_t words) {
  for (uint32_t i = channels; i < kChannels; ++i) {
    configure(i, {});
    bus_.write(reg::setup::mode(i), 0);
  }
  tick_scale_ = TickScale(ticks);
  axes_.used = 0;
  for (Motor*& second : seconds_) second = nullptr;
  uint32_t followed[kChannels];
  for (Motor& motor : motors_) {
    followed[motor.number] = motor.axis;
    if (!has_bit(used_, motor.number)) continue;
    if (!motor.second()) {
      axes_.used |= 1U << motor.axis;
    } else if (seconds_[motor.axis] == nullptr && has_bit(used_, motor.axis) &&
               !motors_[motor.axis].second()) {
      seconds_[motor.axis] = &motor;
    } else {
      return false;
    }
  }
  has_tables_ = words != 0 && tables_.load(tables, words, followed);
  return words == 0 || has_tables_;
}

[[gnu::cold]] void Motors::clear_tables() {
  has_tables_ = false;
  tables_.clear();
}

[[gnu::cold]] uint32_t Motors::channels_of(uint32_t axis) const {
  return 1U << axis | (seconds_[axis] != nullptr ? 1U << seconds_[axis]->number : 0);
}

[[gnu::cold]] uint32_t Motors::axes_of(uint32_t channels) const {
  uint32_t axes = 0;
  for (const Motor& motor : motors_) axes |= has_bit(channels, motor.number) ? 1U << motor.axis : 0;
  return axes;
}

void Motors::begin_cycle() {
  ++turn_;
  whose_turn_ = (whose_turn_ + 1) % kAxes;
}

Motors::Trouble Motors::read_feedback(bool powered) {
  const uint32_t saturated = powered ? bus_.read(reg::kSaturated) : 0;
  uint32_t locked = 0;
  for (Motor* motor = first_; motor != nullptr; motor = motor->next) {
    motor->channel.read_feedback(bus_);
    const int32_t moved = motor->channel.moved();
    motor->unchecked_steps += moved;
    if (!motor->watched) continue;
    if (motor->locked_rotor.step(has_bit(saturated, motor->number), moved)) {
      locked |= 1U << motor->number;
    }
    motor->dead_channel.note(moved);
  }
  Trouble trouble{locked != 0 ? Fault::kLockedRotor : Fault::kNone, locked};
  if (slide_is_due() && !check_slide(powered)) [[unlikely]] {
    trouble = {Fault::kSlideSlip, 1U << whose_turn_};
  }

  // The encoders take turns. Those of channels 4 and 5 go with the last two axes, which seldom have
  // a second motor's tables to look up.
  for (uint32_t i = whose_turn_;; i += kChannels - kAxes) {
    const Trouble found = check_encoder(motors_[i], powered && trouble.fault == Fault::kNone);
    if (found.fault != Fault::kNone) trouble = found;
    if (i + kChannels - kAxes < kAxes || i >= kAxes) return trouble;
  }
}

Motors::Trouble Motors::check_encoder(Motor& motor, bool powered) {
  const auto steps = static_cast<int32_t>(motor.unchecked_steps);
  motor.unchecked_steps = 0;
  if (motor.watched) {
    const int32_t error = powered ? saturate(target(motor) - motor.position()) : 0;
    if (motor.dead_channel.step(steps, error)) return {Fault::kEncoderError, 1U << motor.number};
  } else if (motor.stall.enabled()) {
    const uint32_t encoder = motor.channel.read(bus_, reg::axis::kEncoderCountOffset);
    const StallMonitor::Verdict verdict = motor.stall.step(steps, encoder, powered);
    motor.channel.shift(-int64_t{verdict.lost_steps});
    if (verdict.stalled) return {Fault::kStall, 1U << motor.number};
  }
  return {};
}

// A drive that has just been enabled would lose any step, those of a stall correction too.
[[gnu::cold, gnu::noinline]] void Motors::put_off_corrections() {
  for (Motor& motor : motors_) motor.stall.put_off_corrections();
}

// The offset depends a little on the nominal position, and settles within a few turns at the
// tables.
[[gnu::cold, gnu::noinline]] void Motors::follow(bool powered) {
  slide_is_due() ? trim_to_slide(powered ? Trimming::kRenamed : Trimming::kOff)
                 : look_up_trims(true);
  for (uint32_t axis = 0; axis < kAxes; ++axis) {
    for (Motor* motor = first_of(axis); motor != nullptr; motor = second_of(*motor)) {
      const Position position = powered ? target(*motor) : motor->position();
      const Position nominal = position - offset(*motor);
      if (!motor->second()) axes_.nominal[axis] = nominal;
      motor->rack = nominal - axes_.nominal[axis];
      for (uint32_t n = 0; n < kWaypoints; ++n) {
        nominals_[n][axis] = axes_.nominal[axis];
        motor->targets[n] = position;
      }
    }
  }
}

[[gnu::noinline]] void Motors::look_up_trims(bool jump) {
  const uint32_t axis = whose_turn_;
  const TrimTables::Places places = tables_.locate(axes_.nominal);
  const Position cross = tables_.cross_trim(axis, places);
  for (Motor* motor = first_of(axis); motor != nullptr; motor = second_of(*motor)) {
    const TrimSmoother::Trim trim =
        motor->widen(tables_.own_trim(motor->number, places.along[axis], cross));
    jump ? motor->trim.jump_to(trim) : motor->trim.aim_at(trim);
  }
}

void Motors::commit(bool commanded, bool idle) {
  const uint32_t before = turn_ % kWaypoints;
  const uint32_t from = (turn_ + 1) % kWaypoints;
  const uint32_t to = (turn_ + kLatency) % kWaypoints;
  if (commanded && slide_is_due()) [[unlikely]] {
    trim_to_slide(idle ? Trimming::kIdle : Trimming::kMoving);
  } else if (commanded && has_tables_) {
    look_up_trims(false);
  }
  const TickScale scale = tick_scale_;
  for (Motor* motor = first_; motor != nullptr; motor = motor->next) {
    Position target = motor->targets[to];
    if (commanded) [[likely]] {
      const uint32_t axis = motor->axis;
      const Position nominal = nominals_[to][axis] = axes_.nominal[axis];
      motor->trim.step();
      motor->targets[to] = target = nominal + motor->rack + offset(*motor);
    }
    motor->channel.write_setpoint(bus_, scale, motor->targets[before], motor->targets[from],
                                  target);
  }
}

[[gnu::cold]] void Motors::set_bias(uint32_t axis, int32_t bias) {
  for (const Motor* motor = first_; motor != nullptr; motor = motor->next) {
    if (motor->axis == axis) motor->channel.write(bus_, reg::axis::kBiasOffset, bias);
  }
}

[[gnu::cold]] void Motors::shift(Motor& motor, int64_t counts) {
  motor.channel.shift(counts);
  for (Position& target : motor.targets) target += counts << kFractionBits;
}

[[gnu::cold]] Position Motors::offset_at(const Motor& motor,
                                         const Position (&nominal)[kAxes]) const {
  const TrimSmoother::Trim trim =
      motor.widen(tables_.at(motor.number, motor.axis, tables_.locate(nominal)));
  return axes_.backlash[motor.axis].compensator.offset(trim.reverse, trim.gap) +
         (has_bit(slides_, motor.number) ? extras_->slides[motor.number].trim_here() : 0);
}

void Motors::fill_sample(protocol::Sample& sample, uint32_t channels) const {
  const uint32_t now = turn_ % kWaypoints;
  const uint32_t used = used_;
  const Motor* motor = motors_;
  for (uint32_t i = 0; (channels & protocol::kAllChannels) >> i != 0; ++i, ++motor) {
    Position nominal = 0;
    int32_t ahead = 0;
    int32_t error = 0;
    if (has_bit(used, i)) {
      nominal = nominals_[now][motor->axis];
      const int64_t counts = motor->channel.motor();
      ahead = static_cast<int32_t>(counts - (nominal >> kFractionBits));
      error = saturate((motor->targets[now] >> 8) - (counts << 8));
    }
    const auto drive = static_cast<int32_t>(motor->channel.read(bus_, reg::axis::kDriveOffset));
    const uint32_t encoder = motor->channel.read(bus_, reg::axis::kEncoderCountOffset);
    if (i < kAxes) {
      sample.axes[i] = {static_cast<uint32_t>(nominal), static_cast<int32_t>(nominal >> 32), ahead,
                        error, drive};
      sample.encoders[i] = encoder;
    } else {
      sample.high_motors[i - kAxes] = {ahead, error, drive};
      sample.high_encoders[i - kAxes] = encoder;
    }
  }
  if (slides_ != 0) [[unlikely]]
    add_shortfalls(sample);
}

}  // namespace quadrant::firmware
