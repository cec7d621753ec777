// The options that describe a gauge on a serial line, or one that a command reads.
#pragma once

#include "host/cli/options.hpp"
#include "quadrant/calibrate/text_gauge.hpp"

namespace quadrant::cli {

class GaugeOptions {
 public:
  void declare(Options& options);

  // Throws InputError for options that make sense only with a gauge, if there is none.
  bool given() const;

  // These throw InputError, and the first may throw MachineError.
  std::unique_ptr<GaugeLines> open() const;
  GaugeFormat format(const Machine& machine, AxisMask axes) const;

 private:
  std::string device_;
  std::vector<std::string> command_;
  int baud_ = 0;
  std::string request_;
  std::string unit_;
  int skip_ = 0;
  std::string timeout_;
};

}  // namespace quadrant::cli
