#include "host/cli/gauge_options.hpp"

#include <charconv>

#include "quadrant/error.hpp"

namespace quadrant::cli {
namespace {

constexpr int kUsualBaud = 9600;

std::string unescaped(std::string_view text) {
  std::string bytes;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\\') {
      bytes += text[i];
      continue;
    }
    const char code = ++i < text.size() ? text[i] : '\0';
    const char* digits = text.data() + i + 1;
    unsigned value = 0;
    if (code == 'x' && i + 2 < text.size() &&
        std::from_chars(digits, digits + 2, value, 16).ptr == digits + 2) {
      bytes += static_cast<char>(value);
      i += 2;
    } else if (const std::size_t known = std::string_view("rn\\").find(code);
               known != std::string_view::npos) {
      bytes += "\r\n\\"[known];
    } else {
      throw InputError(R"(--gauge-request: after a \ comes r, n, \ or x and two hex digits)");
    }
  }
  return bytes;
}

}  // namespace

void GaugeOptions::declare(Options& options) {
  options.add("COMMAND", "WORD", command_, "After --, a program that prints a gauge's reading");
  options.add("--gauge", "DEVICE", device_, "The serial port of a gauge that prints its reading");
  options.add("--gauge-baud", "N", baud_, "Its speed (9600)");
  options.add("--gauge-request", "TEXT", request_,
              R"(What asks it for a reading, such as "?\r" (nothing))");
  options.add("--gauge-unit", "LENGTH", unit_,
              "What its 1 stands for, such as 1mm or -0.001in (the machine's unit)");
  options.add("--gauge-skip", "N", skip_, "Numbers on its line before the reading (0)");
  options.add("--gauge-timeout", "TIME", timeout_, "The longest wait for a reading (3s)");
}

bool GaugeOptions::given() const {
  if (!device_.empty() && !command_.empty())
    throw InputError("give --gauge or a command, not both");
  if (device_.empty() && (baud_ != 0 || !request_.empty())) {
    throw InputError("--gauge-baud and --gauge-request need --gauge");
  }
  const bool some = !device_.empty() || !command_.empty();
  if (!some && (!unit_.empty() || skip_ != 0 || !timeout_.empty())) {
    throw InputError(
        "--gauge-unit, --gauge-skip and --gauge-timeout need --gauge, or a command after --");
  }
  return some;
}

std::unique_ptr<GaugeLines> GaugeOptions::open() const {
  if (device_.empty()) return command_gauge(command_);
  return serial_gauge(device_, baud_ != 0 ? baud_ : kUsualBaud, unescaped(request_));
}

GaugeFormat GaugeOptions::format(const Machine& machine, AxisMask axes) const {
  if (skip_ < 0 || skip_ > 100) throw InputError("--gauge-skip is from 0 to 100");
  GaugeFormat format{.axes = axes, .skip = skip_};
  if (!timeout_.empty()) format.timeout = positive_quantity("--gauge-timeout", timeout_, kSeconds);
  for (int i = 0; i < kAxes && !unit_.empty(); ++i) {
    // Beside linear axes, the unit is theirs.
    if (!has_axis(axes, i) || (machine.axes[i].rotary && axes != 1U << i)) continue;
    format.unit[i] = option_quantity("--gauge-unit", unit_, position_measure(machine, i));
    if (format.unit[i] == 0) throw InputError("--gauge-unit cannot be zero");
  }
  return format;
}

}  // namespace quadrant::cli
