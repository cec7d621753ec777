// The whole firmware, as the board and the twin both run it.
#pragma once

#include "firmware/core/session.hpp"

namespace quadrant::firmware {

class Firmware {
 public:
  // The arena has at least kLeastArenaWords. A board with the least RAM has no extras.
  Firmware(Bus& bus, Arena arena, Extras* extras = nullptr)
      : bus_(bus), motion_(bus, arena, extras), session_(bus, motion_, telemetry_) {}

  // The setpoint interrupt.
  void cycle();

  // One pass of the background loop.
  void poll();

  // Whether the next pass can wait for the next interrupt.
  bool idle() { return session_.idle(); }

 private:
  static constexpr uint32_t kBackgroundCycles = 500;

  Bus& bus_;
  uint32_t cycles_since_poll_ = 0;
  Motion motion_;
  Session session_;
  Telemetry telemetry_;
};

}  // namespace quadrant::firmware
