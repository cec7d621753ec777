// Instruments that print their reading as text, on a serial line or from a command.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "quadrant/machine/machine.hpp"

namespace quadrant {

// Where the text comes from. Its methods throw MachineError.
class GaugeLines {
 public:
  virtual ~GaugeLines() = default;

  virtual std::string name() const = 0;
  virtual std::string advice() const = 0;  // for when it gives no reading

  // Drops what has been printed so far, and asks for a reading.
  virtual void ask() = 0;
  virtual bool is_asked() const { return false; }  // so that asking again may help

  // The next line, or nothing after a few milliseconds. A source that has to wait for longer calls
  // `meanwhile`, which may throw.
  virtual std::optional<std::string> next(const std::function<void()>& meanwhile) = 0;
};

// 8 data bits and no parity, though a parity bit in place of the eighth does no harm. With an empty
// `request` the gauge must print all the time. Throws MachineError.
std::unique_ptr<GaugeLines> serial_gauge(const std::string& device, int baud, std::string request);

// A program and its arguments, run once for each reading. Throws InputError if there is none such.
std::unique_ptr<GaugeLines> command_gauge(std::vector<std::string> words);

struct GaugeFormat {
  AxisMask axes = 1;      // a line has one number for each, in order
  Axes unit{1, 1, 1, 1};  // what a bare 1 stands for; negative if the gauge counts the other way
  int skip = 0;           // numbers before those
  double timeout = 3;     // s
};

// The position that a line gives for `axis`, or nothing if it is not a reading. Throws MachineError
// if it tells of a fault, such as a broken beam.
std::optional<double> parse_gauge_line(std::string_view line, const GaugeFormat& format,
                                       const Machine& machine, int axis);

// Asks until it has a reading. Throws MachineError when the time is up.
double read_gauge(GaugeLines& lines, const GaugeFormat& format, const Machine& machine, int axis,
                  const std::function<void()>& meanwhile);

}  // namespace quadrant
