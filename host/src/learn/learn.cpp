// The order of work: run, study the errors, correct the rows, and keep whichever ran best.
#include "quadrant/learn/learn.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "host/src/learn/pass_record.hpp"
#include "host/src/learn/within_limits.hpp"
#include "host/src/motion/row_list.hpp"
#include "host/src/run/slide_reader.hpp"
#include "quadrant/machine/motors.hpp"
#include "quadrant/motion/cubic.hpp"

namespace quadrant {
namespace {

using Rows = std::vector<Row>;

// Longer rows are cut into pieces of about the second length.
constexpr double kLongestRow = 0.0251;
constexpr double kPieceTime = 0.02;
constexpr std::size_t kMostRows = 500'000;
constexpr int kMostPasses = 100;

constexpr double kJointShare = 0.3;  // of the acceleration, beside a take-up
constexpr double kMoreSpeed = 1.02;
constexpr double kMoreAcceleration = 1.1;
constexpr double kLeastGain = 0.05;
constexpr double kBroader = 4;
constexpr int kMostHalvings = 8;

Job job_of(const Job& like, std::shared_ptr<const Rows> rows) {
  // The source keeps the rows alive.
  struct Kept final : RowSource {
    explicit Kept(std::shared_ptr<const Rows> all) : rows(std::move(all)), list(*rows) {}
    bool next(Row& row) override { return list.next(row); }
    std::shared_ptr<const Rows> rows;
    RowList list;
  };
  return {.name = like.name,
          .open = [rows = std::move(rows)] { return std::make_unique<Kept>(rows); },
          .axes = like.axes};
}

void add_in_pieces(const Row& end, Rows& rows) {
  const Row start = rows.back();
  const double pieces = end.duration > kLongestRow ? std::ceil(end.duration / kPieceTime) : 1;
  Row piece = end;
  piece.duration = end.duration / pieces;
  piece.pause = false;
  piece.message.clear();
  piece.lines.clear();
  for (std::size_t i = 1; static_cast<double>(i) < pieces && rows.size() <= kMostRows; ++i) {
    for (int axis = 0; axis < kAxes; ++axis) {
      const Cubic cubic(start, end, axis);
      piece.position[axis] = cubic.position(piece.duration * static_cast<double>(i));
      piece.velocity[axis] = cubic.velocity(piece.duration * static_cast<double>(i));
    }
    rows.push_back(piece);
  }
  rows.push_back(end);
  rows.back().duration = piece.duration;
  if (pieces > 1) rows.back().lines.clear();
}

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
    const JobSummary summary = check_job(job, machine_, [&](const Row& row) {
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
      const double time = take_up_time(i, summary);
      const double hysteresis = std::max(axis.compensation.hysteresis, 0.5 / axis.scale);
      Limits& limits = limits_[i] = table_limits(machine_, i);
      // What the rows take beyond their own peaks, the take-up loses.
      if (time > 0) {
        const Limits& peaks = summary.axes[i].peaks;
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
      const double gain = result_.passes.size() == 1 ? 1 : gain_of(result_.passes.back());
      if (gain > 0) {
        result_.best = result_.passes.size() - 1;
        result_.job = job_of(job_, best_rows = rows);
        best_lessons = lessons_;
        best_record.emplace(std::move(record));
      }
      if (options_.on_pass) options_.on_pass(result_);
      if (std::ssize(result_.passes) == options_.passes) break;
      if (gain < kLeastGain) {
        if (gain > 0 || breadth > 1) break;
        breadth = kBroader;
      }
      lessons_ = best_lessons;
      for (int i = 0; i < kAxes; ++i) {
        if (lessons_[i] && is_off(i)) study(i, *best_rows, *best_record, breadth);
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
    const Job job = job_of(job_, rows);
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
    if (!run_job(controller_, job, summary, run).completed) {
      throw Interrupted(fmt::format("stopped in pass {}", result_.passes.size() + 1));
    }
    result_.passes.push_back(record.figures());
    return record;
  }

  // An axis that was never a count out has only its own steps to show.
  bool is_off(int axis) const {
    return is_coupled(machine_.kinematics, axis) ||
           result_.passes.front().peak[axis] * machine_.axes[axis].scale > 1;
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
        if (!lessons_[i]) continue;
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
        check_job(job_of(job_, shared), machine_);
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
  Rows wanted_;
  Rows of_motors_;
  std::vector<double> times_;
  std::vector<bool> rests_;
  std::array<Limits, kAxes> limits_;
  Lessons lessons_;
  Learning result_;
};

}  // namespace

Job learnable_job(const Job& job, const Machine& machine) {
  if (job.open_sample) {
    throw InputError(job.name + ": the program never ends; say how much to learn with --laps");
  }
  Rows rows;
  check_job(job, machine, [&](const Row& row) {
    rows.empty() ? rows.push_back(row) : add_in_pieces(row, rows);
    if (rows.size() <= kMostRows) return;
    throw InputError(job.name, row.line,
                     fmt::format("the job has {} rows of {:g} s or less by here, which is all that "
                                 "can be learnt; cut it into parts",
                                 kMostRows, kPieceTime));
  });
  if (rows.size() < 2)
    throw InputError(job.name + ": the job does not move, so there is nothing to learn");
  return job_of(job, std::make_shared<const Rows>(std::move(rows)));
}

Learning learn(Controller& controller, const Job& job, const LearnOptions& options) {
  if (options.passes < 2 || options.passes > kMostPasses) {
    throw InputError(fmt::format("learning takes 2 to {} passes", kMostPasses));
  }
  return Learner(controller, job, options).run();
}

}  // namespace quadrant
