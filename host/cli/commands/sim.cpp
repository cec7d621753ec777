// quadrant sim: the twin behind a pseudo-terminal, for programs that expect a board.
#include <fmt/core.h>

#include <cstdio>

#include "host/cli/command.hpp"
#include "host/cli/interrupt.hpp"
#include "host/cli/machine_options.hpp"
#include "sim/target/pty_gauge.hpp"
#include "sim/target/pty_server.hpp"

namespace quadrant::cli {
namespace {

class Sim : public Command {
 public:
  void declare(Options& options) override {
    machine_.declare(options);
    options.add("--for", "TIME", lifetime_, "End after this long, instead of at Ctrl-C");
    options.flag("--gauge", has_gauge_, "Print the slides' positions on a second pseudo-terminal");
  }

  void run(Result& result) override {
    const MachineFile file = machine_.load();
    const double end =
        lifetime_.empty() ? kUnlimited : positive_quantity("--for", lifetime_, kSeconds);
    sim::Twin twin(file);
    sim::PtyServer server(twin);
    std::optional<sim::PtyGauge> gauge;
    if (has_gauge_) gauge.emplace(twin, file.machine);
    const InterruptGuard interrupt;

    // The device has a line to itself, and is flushed, so that a script can wait for it.
    result.say(server.device());
    if (gauge) result.say(gauge->device());
    std::fflush(stdout);
    Result::warn(
        fmt::format("Simulating {} in real time. Connect with --on {}, and end with Ctrl-C.",
                    file.machine.name, server.device()));
    if (gauge) Result::warn(fmt::format("Calibrate it with --gauge {}.", gauge->device()));
    server.serve([&] {
      if (gauge) gauge->poll();
      return interrupt.requested() || twin.now() >= end;
    });
    result.set("device", server.device());
    if (gauge) result.set("gauge", gauge->device());
    result.set("duration_s", twin.now());
  }

 private:
  MachineOptions machine_;
  std::string lifetime_;
  bool has_gauge_ = false;
};

const Registration<Sim> sim_command("sim", "Simulate a board in real time, on a pseudo-terminal");

}  // namespace
}  // namespace quadrant::cli
