// What the host sees of a controller: a byte stream and a clock.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "quadrant/motion/row.hpp"

namespace quadrant {

// Reads the slides themselves, as a laser interferometer does. It takes a reading at each pulse
// of the controller's sync pin, one for each setpoint cycle.
class Instrument {
 public:
  virtual ~Instrument() = default;

  // The reading, in machine units, at the start of that cycle, as the logic's cycle counter
  // numbers them. Readings are kept for a few seconds.
  virtual std::optional<Axes> read(std::uint32_t cycle) = 0;

  // The same for the side of each gantry that its second motor drives. It has the first's zero.
  virtual std::optional<Axes> read_second(std::uint32_t /*cycle*/) { return std::nullopt; }

  // From now on, adds to every reading what makes that cycle's equal to `position`.
  virtual void set(std::uint32_t cycle, const Axes& position) = 0;
};

// A serial port, or a simulator. A simulator advances only inside receive(). A port is served by
// its Controller's own thread, while other threads may call now(), simulated() and instrument().
class Transport {
 public:
  virtual ~Transport() = default;

  virtual void send(std::span<const std::uint8_t> bytes) = 0;

  // Waits up to `timeout` seconds for bytes, and returns how many it stored.
  virtual std::size_t receive(std::span<std::uint8_t> bytes, double timeout) = 0;

  // Takes effect after the bytes already sent. Returns false if the port has no such speed.
  virtual bool set_baud(int baud) = 0;

  // Seconds on a clock that never goes back: the wall's, or the simulator's.
  virtual double now() = 0;

  // Whether there is no real machine, and so no operator to wait for.
  virtual bool simulated() const { return false; }

  virtual Instrument* instrument() { return nullptr; }

  // A simulator may charge for the PC's time. What the host has used passes at its next receive(),
  // with nobody at the port. This returns that debt, in seconds, and puts `owed` in its place, so
  // that the host can take out the work which it does on other threads when the clock is real.
  virtual double exchange_host_time(double /*owed*/) { return 0; }
  virtual bool charges_host_time() const { return false; }

  // The fastest speed that is worth trying, if the port knows of a limit. The link lowers it when a
  // speed fails. Neither may be slow: a port that keeps the limit for later does so as it closes.
  virtual std::optional<int> top_baud() const { return std::nullopt; }
  virtual void lower_top_baud(int /*baud*/) {}
};

}  // namespace quadrant
