// The order of work: run, study the errors, correct the rows, and keep whichever ran best.
#include "quadrant/learn/learn.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "host/src/learn/job_in_memory.hpp"
#include "host/src/learn/pass_record.hpp"
#include "host/src/learn/within_limits.hpp"
#include "host/src/run/approach.hpp"
#include "host/src/run/slide_reader.hpp"
#include "quadrant/input/quantity.hpp"
#include "quadrant/machine/motors.hpp"

namespace quadrant {
namespace {

using Rows = std::vector<Row>;

constexpr int kMostPasses = 100;

constexpr double kJointShare = 0.3;  // of the acceleration, beside a take-up
constexpr double kMoreSpeed = 1.02;
constexpr double kMoreAcceleration = 1.1;
constexpr double kWorstScale = 0.03;
constexpr double kLeastGain = 0.05;
constexpr double kBroader = 4;
constexpr int kMostHalvings = 8;

void remap(Rows& rows, Kinematics kinematics, Axes (*map)(Kinematics, const Axes&)) {
  for (Row& row : rows) {
    row.position = map(kinematics, row.position);
    row.velocity = map(kinematics, row.velocity);
  }
}

class Learner {
 public:
  Learner(Controller& controller, const Job& job, const LearnOptions& options)
      : controller_(controller), machine_(controller.machine()), job_(job), options_(options) {
    summary_ = check_job(job, machine_, [&](const Row& row) {
      times_.push_back(wanted_.empty() ? 0 : times_.back() + row.duration);
      rests_.push_back(wanted_.empty() || row.pause);
      wanted_.push_back(row);
    });
    rests_.back() = true;
    AxisMask axes =
        job.axes & SlideReader(machine_, controller.transport().instrument()).measured();
    // A belt cannot be corrected without moving both x and y.
    if (const AxisMask belts = coupled_axes(machine_.kinematics, 1); (axes & belts) != belts)
      axes &= ~belts;
    if (axes == 0) {
      throw InputError(
          "nothing here reads the slides that this job moves; give them a slide_encoder");
    }
    result_ = {.job = job, .axes = axes};
    of_motors_ = wanted_;
    remap(of_motors_, machine_.kinematics, to_motors);
    for (int i = 0; i < kAxes; ++i) {
      const Axis& axis = machine_.axes[i];
      if (!has_axis(axes, i)) continue;
      const double time = take_up_time(i, summary_);
      const double hysteresis = std::max(axis.compensation.hysteresis, 0.5 / axis.scale);
      Limits& limits = limits_[i] = table_limits(machine_, i);
      // What the rows take beyond their own peaks, the take-up loses.
      if (time > 0) {
        const Limits& peaks = summary_.axes[i].peaks;
        limits.velocity =
            std::min(limits.velocity,
                     kMoreSpeed * std::max(peaks.velocity, planning_limits(machine_, i).velocity));
        limits.acceleration = std::clamp(kMoreAcceleration * peaks.acceleration,
                                         kJointShare * limits.acceleration, limits.acceleration);
      }
      const double for_joints =
          (time > 0 ? kJointShare : 1 - kJointShare / 2) * table_limits(machine_, i).acceleration;
      lessons_[i].emplace(of_motors_, times_, i,
                          AxisLesson::Settings{time, for_joints, 1 / axis.scale,
                                               time > 0 ? widest_gap(axis) : 0, hysteresis});
    }
  }

  // A pass that gains nothing is followed by one that starts from the best again, and takes only
  // what varies slowly. If that gains nothing either, the rest does not repeat.
  Learning run() {
    auto rows = std::make_shared<const Rows>(wanted_);
    Lessons best_lessons = lessons_;
    std::optional<PassRecord> best_record;
    std::shared_ptr<const Rows> best_rows;
    double breadth = 1;
    while (rows) {
      PassRecord record = run_pass(rows);
      const AxisMask worse = worse_axes(result_.passes.back());
      const double gain =
          result_.passes.size() == 1 ? 1 : (worse != 0 ? 0 : gain_of(result_.passes.back()));
      if (gain > 0) {
        result_.best = result_.passes.size() - 1;
        result_.job = job_in_memory(job_, best_rows = rows);
        best_lessons = lessons_;
        best_record.emplace(std::move(record));
      }
      if (options_.on_pass) options_.on_pass(result_);
      if (std::ssize(result_.passes) == options_.passes) break;
      if ((worse & ~given_up_) != 0 && (given_up_ | worse) != result_.axes) {
        given_up_ |= worse;
      } else if (gain < kLeastGain) {
        if (gain > 0 || breadth > 1) break;
        breadth = kBroader;
      }
      lessons_ = best_lessons;
      for (int i = 0; i < kAxes; ++i) {
        if (corrects(i)) study(i, *best_rows, *best_record, breadth);
      }
      rows = corrected_rows();
    }
    return result_;
  }

 private:
  using Lessons = std::array<std::optional<AxisLesson>, kAxes>;

  double take_up_time(int axis, const JobSummary& summary) const {
    return share_limits(machine_, axis, summary.axes[axis].peaks).take_up_time;
  }

  PassRecord run_pass(const std::shared_ptr<const Rows>& rows) {
    const Job job = job_in_memory(job_, rows);
    const JobSummary summary = check_job(job, machine_);
    for (int i = 0; i < kAxes; ++i) {
      if (lessons_[i]) lessons_[i]->set_take_up_time(take_up_time(i, summary));
    }
    PassRecord record(machine_, result_.axes, times_, wanted_, *rows);
    RunOptions run = options_.run;
    run.log_path.clear();
    run.on_sample = [&](const JobSample& sample) {
      record.add(sample);
      if (options_.run.on_sample) options_.run.on_sample(sample);
    };
    run.lead_in = [&] {
      if (options_.run.lead_in) options_.run.lead_in();
      approach_cramped_axes();
    };
    const RunResult result = run_job(controller_, job, summary, run);
    if (!result.completed) {
      throw Interrupted(fmt::format("stopped in pass {}", result_.passes.size() + 1));
    }
    refuse_nonsense(result_.passes.emplace_back(record.figures()), result);
    return record;
  }

  // An axis that was never a count out has only its own steps to show.
  bool corrects(int axis) const {
    return lessons_[axis] && !has_axis(given_up_, axis) &&
           (is_coupled(machine_.kinematics, axis) ||
            result_.passes.front().peak[axis] * machine_.axes[axis].scale > 1);
  }

  // Those that do worse than at first, whatever the others have gained.
  AxisMask worse_axes(const LearningPass& pass) const {
    const LearningPass& first = result_.passes.front();
    AxisMask worse = 0;
    for (int i = 0; i < kAxes; ++i) {
      if (!has_axis(result_.axes, i) || !corrects(i)) continue;
      const Axis& axis = machine_.axes[i];
      const bool in_peak = pass.peak[i] > first.peak[i] + 1 / axis.scale;
      if (in_peak && (axis.rotary || pass.rms[i] > first.rms[i])) worse |= 1U << i;
    }
    return coupled_axes(machine_.kinematics, worse);
  }

  // A correction is made without question, so one from a faulty encoder would wreck the work.
  void refuse_nonsense(const LearningPass& pass, const RunResult& run) const {
    for (int i = 0; i < kAxes; ++i) {
      if (!has_axis(result_.axes, i)) continue;
      const Axis& axis = machine_.axes[i];
      const Measure measure = position_measure(machine_, i);
      const double span = summary_.axes[i].max - summary_.axes[i].min;
      const double gap =
          std::max(parse_quantity(axis.rotary ? "1deg" : "0.5mm", measure), 2 * widest_gap(axis));
      if (pass.peak[i] <= gap + kWorstScale * span + run.peak_following_error[i]) continue;
      throw MachineError(
          "bad_reading",
          fmt::format(
              "axis {0}'s slide reads {1:.3g} {3} off in a job that spans {2:.3g} {3}, which is "
              "too much to learn. "
              "Check its slide encoder's cable, sign and scale, and that the motor lost no steps",
              kAxisNames[i], pass.peak[i], span, base_name(measure)));
    }
  }

  // An axis that starts at the end of its travel has no room for the usual approach. It comes from
  // the other side instead, so that every pass starts on the same flank.
  void approach_cramped_axes() {
    JobSummary mirrored = summary_;
    bool cramped = false;
    for (int i = 0; i < kAxes; ++i) {
      const Axis& axis = machine_.axes[i];
      int& direction = mirrored.axes[i].first_direction;
      const double run_up =
          wanted_[0].position[i] - direction * std::max(widest_gap(axis), options_.run.slack);
      if (!has_axis(result_.axes, i) || (run_up >= axis.min && run_up <= axis.max)) continue;
      direction = -direction;
      cramped = true;
    }
    if (!cramped) return;
    const auto rows = plan_approach(machine_, controller_.sample().command, job_.axes, mirrored,
                                    options_.run.slack, 0);
    StreamOptions stream{.axes = job_.axes};
    if (options_.run.on_progress) {
      stream.on_progress = [&](const StreamProgress&) { options_.run.on_progress(std::nullopt); };
    }
    if (rows && !controller_.stream(*rows, stream).completed)
      throw Interrupted("stopped before the job started");
  }

  // What the limits held back is no error of the correction's, or that would grow without end.
  void study(int axis, const Rows& ran, const PassRecord& record, double breadth) {
    std::vector<RowError> errors = record.errors(axis);
    const std::vector<double> meant = lessons_[axis]->correction();
    for (std::size_t row = 0; row < errors.size(); ++row) {
      const double made =
          to_motors(machine_.kinematics, ran[row].position)[axis] - of_motors_[row].position[axis];
      errors[row].held_back = meant[row] - made;
    }
    lessons_[axis]->study(errors, record.noise(axis), breadth);
  }

  // Over the best so far. A pass that is worse than the first in either figure gains nothing.
  double gain_of(const LearningPass& pass) const {
    const LearningPass& first = result_.passes.front();
    const LearningPass& best = result_.passes[result_.best];
    if (!(pass.worst <= first.worst && pass.typical < first.typical)) return 0;
    return 1 - std::sqrt(pass.worst / best.worst * pass.typical / best.typical);
  }

  // Nothing, if even a small part of the correction would pass a limit.
  std::shared_ptr<const Rows> corrected_rows() const {
    for (int halvings = 0; halvings < kMostHalvings; ++halvings) {
      Rows rows = of_motors_;
      for (int i = 0; i < kAxes; ++i) {
        if (!corrects(i)) continue;
        std::vector<double> trims = lessons_[i]->correction();
        for (double& trim : trims) trim = std::ldexp(trim, -halvings);
        if (!is_coupled(machine_.kinematics, i))
          keep_within_travel(trims, rows, times_, i, machine_.axes[i]);
        add_within_limits(rows, i, trims, limits_[i], rests_,
                          [&](std::size_t row) { return lessons_[i]->direction_in(row); });
      }
      remap(rows, machine_.kinematics, to_carriage);
      auto shared = std::make_shared<const Rows>(std::move(rows));
      try {
        check_job(job_in_memory(job_, shared), machine_);
        return shared;
      } catch (const InputError&) {
        continue;
      }
    }
    return nullptr;
  }

  Controller& controller_;
  const Machine& machine_;
  const Job& job_;
  const LearnOptions& options_;
  JobSummary summary_;
  AxisMask given_up_ = 0;
  Rows wanted_;
  Rows of_motors_;
  std::vector<double> times_;
  std::vector<bool> rests_;
  std::array<Limits, kAxes> limits_;
  Lessons lessons_;
  Learning result_;
};

}  // namespace

Learning learn(Controller& controller, const Job& job, const LearnOptions& options) {
  if (options.passes < 2 || options.passes > kMostPasses) {
    throw InputError(fmt::format("learning takes 2 to {} passes", kMostPasses));
  }
  return Learner(controller, job, options).run();
}

}  // namespace quadrant
