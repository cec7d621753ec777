#include "quadrant/run/run_job.hpp"

#include <algorithm>
#include <cmath>

#include "host/src/link/in_position.hpp"
#include "host/src/run/approach.hpp"
#include "host/src/run/log_file.hpp"
#include "host/src/run/rows_in_hand.hpp"
#include "host/src/run/slide_reader.hpp"

namespace quadrant {
namespace {

// Returns false if it was stopped.
bool approach(Controller& controller, const Job& job, const JobSummary& opening,
              const RunOptions& options, std::uint64_t stops_seen) {
  const Sample now = controller.sample();
  const auto rows = plan_approach(controller.machine(), now.command, job.axes, opening,
                                  options.slack, now.outputs);
  if (!rows) return true;
  StreamOptions stream{.axes = job.axes, .stops_seen = stops_seen};
  if (options.on_progress) {
    stream.on_progress = [&](const StreamProgress&) { options.on_progress(std::nullopt); };
  }
  if (!controller.stream(*rows, stream).completed) return false;
  wait_in_position(controller);
  return true;
}

// Returns false if it was stopped.
bool gather(RowsInHand& rows, Controller& controller, const RunOptions& options,
            std::uint64_t stops_seen) {
  while (controller.stops() == stops_seen && rows.gather()) {
    if (options.on_progress) options.on_progress(std::nullopt);
  }
  controller.poll(0);
  controller.throw_if_faulted();
  return controller.stops() == stops_seen;
}

}  // namespace

RunResult run_job(Controller& controller, const Job& job, const Preflight& known,
                  const RunOptions& options) {
  const std::uint64_t stops_seen = controller.stops();
  const Machine& machine = controller.machine();
  SlideReader slides(machine, controller.transport().instrument());
  std::optional<LogFile> log;
  if (!options.log_path.empty()) log.emplace(options.log_path, machine, slides);

  RunResult result;
  result.measured = slides.measured();
  StreamOptions stream{.axes = job.axes,
                       .sample_period = options.log_period,
                       .on_message = options.on_message,
                       .on_pause = options.on_pause,
                       .read_ahead = options.read_ahead,
                       .stops_seen = stops_seen};
  RowsInHand rows(job, known, controller, options.read_ahead);
  stream.on_progress = [&](const StreamProgress& progress) {
    if (options.on_plan) options.on_plan(rows.size());
    if (options.on_progress) options.on_progress(progress);
  };
  stream.on_sample = [&](const StreamSample& taken) {
    JobSample sample{taken, slides.measured()};
    if (!slides.read(sample, result)) return;
    if (log) log->add(sample);
    if (options.on_sample) options.on_sample(sample);
  };

  const bool ready = gather(rows, controller, options, stops_seen);
  stream.peaks = rows.peaks();
  if (options.on_plan) options.on_plan(rows.size());
  if (ready) {
    controller.arm();
    if (options.lead_in) options.lead_in();
  }
  if (ready && approach(controller, job, rows.opening(), options, stops_seen)) {
    if (log) log->start();
    static_cast<StreamResult&>(result) = controller.stream(rows, stream);
    if (log) log->finish();
    wait_in_position(controller);
  }
  result.end = controller.sample().command;
  return result;
}

RunResult run_job(Controller& controller, const Job& job, const JobSummary& checked,
                  const RunOptions& options) {
  return run_job(controller, job, Preflight{.checked = checked}, options);
}

RunResult run_job(Transport& transport, const Machine& machine, const Job& job,
                  const RunOptions& options) {
  const Preflight known = preflight(job, machine);
  Controller controller(transport, machine);
  return run_job(controller, job, known, options);
}

}  // namespace quadrant
