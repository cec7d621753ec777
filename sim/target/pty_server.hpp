// The twin behind a pseudo-terminal, paced by the wall clock, so that it passes for a board.
#pragma once

#include <functional>
#include <string>

#include "sim/twin/twin.hpp"

namespace quadrant::sim {

// Makes a raw pseudo-terminal whose master never waits, and returns its path. Throws MachineError.
std::string open_pty(int& master, int& slave);

class PtyServer {
 public:
  // Throws MachineError if the system has no pseudo-terminal to give.
  explicit PtyServer(Twin& twin);
  ~PtyServer();
  PtyServer(const PtyServer&) = delete;
  PtyServer& operator=(const PtyServer&) = delete;

  // The path for clients to open, one after another.
  const std::string& device() const { return device_; }

  // Asks `stop` about once a millisecond.
  void serve(const std::function<bool()>& stop);

  // As when the USB cable is pulled out of a board that has power of its own, and put back: the
  // client's port is dead, and the twin is on another device. Not while serve() runs.
  void replug();

 private:
  void follow_speed();
  void pass_to_twin();
  void run_twin_to(double time);

  Twin& twin_;
  int master_ = -1;
  int slave_ = -1;  // held open, or the master would report a hang-up between clients
  std::string device_;
  int baud_ = Twin::kAnyBaud;
};

}  // namespace quadrant::sim
