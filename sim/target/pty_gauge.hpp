// A counter on a pseudo-terminal, which prints where the twin's slides are.
#pragma once

#include <string>

#include "sim/twin/twin.hpp"

namespace quadrant::sim {

class PtyGauge {
 public:
  // Throws MachineError if the system has no pseudo-terminal to give.
  PtyGauge(Twin& twin, const Machine& machine);
  ~PtyGauge();
  PtyGauge(const PtyGauge&) = delete;
  PtyGauge& operator=(const PtyGauge&) = delete;

  const std::string& device() const { return device_; }

  // Call it often, on the twin's thread. It prints a line for every 20 ms of the twin's time.
  void poll();

 private:
  Twin& twin_;
  AxisMask axes_;
  int master_ = -1;
  int slave_ = -1;
  std::string device_;
  double due_ = 0;
};

}  // namespace quadrant::sim
