// quadrant circle: the circle test.
#include "quadrant/run/circle.hpp"

#include <fmt/core.h>

#include "host/cli/command.hpp"
#include "host/cli/job_runner.hpp"
#include "host/cli/machine_options.hpp"
#include "quadrant/machine/motors.hpp"

namespace quadrant::cli {
namespace {

// The test also shows gaps that the machine file does not know of, so it always takes up slack.
constexpr const char* kSlack = "0.01in";

class CircleTest final : public Command {
 public:
  void declare(Options& options) override {
    machine_.declare(options);
    options.add("--diameter", "LENGTH", diameter_, "Such as 0.125in").required();
    options.add("--feed", "SPEED", feed_, "Such as 0.288in/min").required();
    options.add("--backlash", "FORM", backlash_, "Compensation, instead of the machine file's")
        .one_of({"off", "ramp", "smooth"});
    options.add("--turns", "N", circle_.turns, "How many times round (1)");
    options.add("--centre-x", "LENGTH", centre_x_, "Where the circle is (0)");
    options.add("--centre-y", "LENGTH", centre_y_, "Where the circle is (0)");
    options.flag("--clockwise", circle_.clockwise, "Instead of counter-clockwise");
    runner_.declare(options);
  }

  void run(Result& result) override {
    MachineFile file = machine_.load();
    Machine& machine = file.machine;
    for (Axis& axis : machine.axes) {
      if (backlash_ == "off") axis.compensation.mode = BacklashMode::kOff;
      if (backlash_ == "ramp") axis.compensation.mode = BacklashMode::kRamp;
      if (backlash_ == "smooth") axis.compensation.mode = BacklashMode::kSmooth;
    }
    const Measure length = length_measure(machine.units);
    circle_.diameter = positive_quantity("--diameter", diameter_, length);
    circle_.feed = positive_quantity("--feed", feed_, length.per_second());
    circle_.centre_x = option_quantity("--centre-x", centre_x_, length);
    circle_.centre_y = option_quantity("--centre-y", centre_y_, length);
    const Job job = circle_job(circle_, machine);
    const Preflight checked = preflight(job, machine);

    RadialError motor;
    RadialError slide;
    RunOptions options{.slack = parse_quantity(kSlack, length)};
    options.on_sample = [&](const JobSample& sample) {
      motor.add(circle_, to_carriage(machine.kinematics, sample.motor));
      slide.add(circle_, sample.actual);
    };
    const RunResult run =
        runner_.run(*runner_.target.open(file), machine, job, checked, options, result);

    constexpr std::array kForms{"off", "ramp", "smooth"};
    const char* form = kForms[static_cast<int>(machine.axes[0].compensation.mode)];
    result.set("backlash", std::string(form));
    result.set("units", std::string(base_name(length)));
    result.say(fmt::format("Worst radial error, with backlash compensation {}", form));
    if ((run.measured & job.axes) == job.axes) describe("slide", slide, machine, "", result);
    const Compensation& x = machine.axes[0].compensation;
    const bool offset = x.mode != BacklashMode::kOff && widest_gap(x) > 0;
    const char* remark = offset ? " (it leads by half the gap on purpose)" : "";
    if (machine.axes[0].has_dual_loop())
      remark = " (in a dual loop, as the slide encoders have it)";
    describe("motor", motor, machine, remark, result);
  }

 private:
  static void describe(const std::string& what, const RadialError& error, const Machine& machine,
                       const char* remark, Result& result) {
    result.set(what + "_error", error.worst());
    result.set(what + "_error_min", error.min);
    result.set(what + "_error_max", error.max);
    result.say(
        fmt::format("  {} error {}{}", what, show_length(machine, 0, error.worst()), remark));
  }

  MachineOptions machine_;
  JobRunner runner_;
  Circle circle_;
  std::string diameter_;
  std::string feed_;
  std::string backlash_;
  std::string centre_x_ = "0";
  std::string centre_y_ = "0";
};

const Registration<CircleTest> circle_command("circle", "Run the circle test");

}  // namespace
}  // namespace quadrant::cli
