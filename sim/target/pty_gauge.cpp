#include "sim/target/pty_gauge.hpp"

#include <fmt/core.h>
#include <termios.h>
#include <unistd.h>

#include <cctype>

#include "sim/target/pty_server.hpp"

namespace quadrant::sim {

PtyGauge::PtyGauge(Twin& twin, const Machine& machine)
    : twin_(twin), axes_(machine.used_axes()), device_(open_pty(master_, slave_)) {}

PtyGauge::~PtyGauge() {
  close(slave_);
  close(master_);
}

void PtyGauge::poll() {
  constexpr double kPeriod = 0.02;
  if (twin_.now() < due_) return;
  due_ = twin_.now() + kPeriod;
  const Axes slides = twin_.plant().read_slides();
  std::string line;
  for (int i = 0; i < kAxes; ++i) {
    if (has_axis(axes_, i))
      line += fmt::format("{:c} {:+.8f} ", std::toupper(kAxisNames[i]), slides[i]);
  }
  line.back() = '\n';
  // If nobody reads, the terminal fills, and its old lines make way.
  if (write(master_, line.data(), line.size()) < std::ssize(line)) tcflush(slave_, TCIFLUSH);
}

}  // namespace quadrant::sim
