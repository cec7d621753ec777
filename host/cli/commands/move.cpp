// quadrant move: to a position, with each axis on its own profile or all along a line or an arc.
#include "host/cli/command.hpp"
#include "host/cli/job_runner.hpp"
#include "host/cli/machine_options.hpp"
#include "quadrant/path/single_move.hpp"

namespace quadrant::cli {
namespace {

class MoveCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.add("TARGET", "AXIS=POSITION", targets_, "Such as x=1.5 y=20mm");
    machine_.declare(options);
    options.flag("--relative", relative_, "Positions count from where the machine is");
    options.flag("--shortest", shortest_, "A rotary axis takes the shorter way round");
    options.add("--feed,--speed", "SPEED", speed_,
                "Of each axis, or along a line or arc (the limit)");
    options.add("--acceleration", "RATE", acceleration_, "Likewise (the limit)");
    options.add("--jerk", "RATE", jerk_, "Makes an S-curve (the axis's max_jerk, if it has one)");
    options.flag("--line", line_, "Keep the axes on a straight line");
    options.add("--centre", "AXIS=POSITION", centre_,
                "Go round this point, such as x=0,y=0; with no TARGET, a whole turn");
    options.flag("--clockwise", clockwise_, "Instead of counter-clockwise");
    runner_.declare(options);
  }

  void run(Result& result) override {
    const MachineFile file = machine_.load();
    const Machine& machine = file.machine;
    const std::vector<Assignment> targets = parse_assignments("TARGET", targets_, machine);
    if (targets.empty() && centre_.empty()) throw InputError("say where to go, such as x=1.5");
    if (clockwise_ && centre_.empty())
      throw InputError("--clockwise is for an arc; give its --centre");
    if (line_ && !centre_.empty()) throw InputError("give --line or --centre, not both");
    if (!line_ && centre_.empty()) {
      const std::vector<Goal> goals = goals_of(targets, machine);
      runner_.run(*runner_.target.open(file), machine, goals, result);
      return;
    }
    if (shortest_ || !jerk_.empty()) {
      throw InputError("--shortest and --jerk are for moves without --line or --centre");
    }
    const std::unique_ptr<Transport> transport = runner_.target.open(file);
    const Job job = job_of(targets, machine, present_position(*transport, machine));
    runner_.run(*transport, machine, job, preflight(job, machine), {}, result);
  }

 private:
  static double limit(const char* name, const std::string& text, Measure measure, double unset) {
    return text.empty() ? unset : positive_quantity(name, text, measure);
  }

  std::vector<Goal> goals_of(const std::vector<Assignment>& targets, const Machine& machine) const {
    std::vector<Goal> goals;
    bool any_rotary = false;
    for (const Assignment& target : targets) {
      const Measure measure = position_measure(machine, target.axis);
      const bool rotary = machine.axes[target.axis].rotary;
      any_rotary = any_rotary || rotary;
      const Goal& goal = goals.emplace_back(
          Goal{.axis = target.axis,
               .position = position_of(target, machine),
               .relative = relative_,
               .shortest_way = shortest_ && rotary,
               .speed = limit("--speed", speed_, measure.per_second(), 0),
               .acceleration = limit("--acceleration", acceleration_, measure.per_second(2), 0),
               .jerk = limit("--jerk", jerk_, measure.per_second(3), 0)});
      if (!relative_ && !goal.shortest_way) check_position(machine, goal.axis, goal.position);
    }
    if (shortest_ && !any_rotary)
      throw InputError("--shortest is for a rotary axis, and none moves");
    return goals;
  }

  Job job_of(const std::vector<Assignment>& targets, const Machine& machine,
             const Axes& from) const {
    AxisMask axes = 0;
    Move move{.end = from};
    Measure measure = centre_.empty() ? kDegrees : length_measure(machine.units);
    for (const Assignment& target : targets) {
      const int i = target.axis;
      move.end[i] = position_of(target, machine) + (relative_ ? from[i] : 0);
      check_position(machine, i, move.end[i]);
      axes |= 1U << i;
      if (!machine.axes[i].rotary) measure = length_measure(machine.units);
    }
    move.feed = limit("--feed", speed_, measure.per_second(), Move::kNoLimit);
    move.deceleration = move.acceleration =
        limit("--acceleration", acceleration_, measure.per_second(2), Move::kNoLimit);
    if (!centre_.empty()) {
      move.kind = Move::Kind::kArc;
      move.arc = arc_of(from, move.end, machine);
    }
    return single_move_job(move, from, axes, machine);
  }

  Arc arc_of(const Axes& from, const Axes& to, const Machine& machine) const {
    Axes centre{};
    AxisMask plane = 0;
    for (const Assignment& given : parse_assignments("--centre", centre_, machine)) {
      centre[given.axis] = position_of(given, machine) + (relative_ ? from[given.axis] : 0);
      plane |= 1U << given.axis;
    }
    try {
      return arc_about(centre, plane, from, to, clockwise_, machine);
    } catch (const InputError& error) {
      throw InputError(std::string("--centre: ") + error.what());
    }
  }

  MachineOptions machine_;
  JobRunner runner_;
  std::vector<std::string> targets_;
  std::vector<std::string> centre_;
  std::string speed_;
  std::string acceleration_;
  std::string jerk_;
  bool relative_ = false;
  bool shortest_ = false;
  bool line_ = false;
  bool clockwise_ = false;
};

const Registration<MoveCommand> move_command("move",
                                             "Move to a position, or along a line or an arc");

}  // namespace
}  // namespace quadrant::cli
