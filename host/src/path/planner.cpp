// Joins the planner's stages, and writes their knots as rows.
#include "quadrant/path/planner.hpp"

#include <algorithm>
#include <deque>
#include <utility>

#include "host/src/path/fuzzy_feed.hpp"
#include "host/src/path/knife.hpp"
#include "host/src/path/knot_fitter.hpp"
#include "host/src/path/line_finder.hpp"
#include "host/src/path/planned_path.hpp"
#include "host/src/path/refiner.hpp"
#include "host/src/path/shaper_feed.hpp"
#include "host/src/path/smoother.hpp"
#include "host/src/path/step_reader.hpp"
#include "host/src/path/time_law.hpp"

namespace quadrant {
namespace path {
namespace {

constexpr std::size_t kBatch = 2048;           // segments smoothed at a time
constexpr std::size_t kLongestTrack = 40'000;  // segments of look-ahead, which bounds memory
constexpr double kShortestRest = 0x1p-10;      // seconds

// A row is cut where a line begins if both parts last this many seconds, which adds at most 200
// rows a second to what the link carries and the controller queues. Closer lines share a row.
constexpr double kShortestPart = 5e-3;

// Within a shared row the running line is told from the position, and a row that doubles back
// passes some positions twice. It is cut nearer to its ends, to leave only microns in doubt.
constexpr double kShortestPartOfAReversal = 1e-3;

class Planner : public RowSource {
 public:
  Planner(std::unique_ptr<MoveSource> moves, const Machine& machine, const Axes& start,
          std::uint8_t outputs)
      : space_(machine),
        reader_(std::move(moves), machine, start),
        smoother_(space_),
        time_law_(space_),
        fitter_(space_),
        refiner_(machine, space_),
        knots_{{.position = space_.scaled(start)}} {
    rows_.push_back({.position = start, .outputs = outputs});
  }

  bool next(Row& row) override {
    // The last row is held back, since a message may yet be added to it.
    while (handed_ + 1 >= rows_.size() && !finished_) {
      rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(handed_));
      handed_ = 0;
      plan_more();
    }
    if (handed_ == rows_.size()) return false;
    row = std::move(rows_[handed_++]);
    return true;
  }

 private:
  void plan_more() {
    if (!started_) {
      reader_.next(step_);
      rows_.back().line = step_.segment.signals.line;
      started_ = true;
    }
    if (track_.empty()) {
      show(std::exchange(step_.message, {}));
      if (step_.kind != Step::Kind::kSegment) return rest();
    }

    const std::size_t wanted = track_.size() + kBatch;
    do {
      step_.segment.station = track_.empty() ? 0 : track_.back().end_station();
      if (!step_.message.empty()) messages_.emplace_back(step_.segment.station, step_.message);
      track_.push_back(step_.segment);
      lines_.add(step_.segment);
      reader_.next(step_);
    } while (!step_.stop_before && track_.size() < wanted);
    plan_track(step_.stop_before);
  }

  void plan_track(bool stop) {
    pieces_.clear();
    smoothed_ += smoother_.smooth(std::span(track_).subspan(smoothed_), stop, pieces_);
    auto horizon =
        track_.size() > kLongestTrack ? TimeLaw::Horizon::kHurry : TimeLaw::Horizon::kOpen;
    if (stop) horizon = TimeLaw::Horizon::kStop;
    fitter_.fit(time_law_.advance(pieces_, horizon), stop ? &track_.back().end : nullptr, knots_);
    refiner_.refine(track_, reader_.moves_read(), knots_);

    const std::size_t ready = knots_.size() - 1;
    std::size_t segment = 0;
    for (std::size_t i = 0; i < ready; ++i) {
      segment = locate(track_, (knots_[i].station + knots_[i + 1].station) / 2, segment);
      write_leg(knots_[i], knots_[i + 1], track_[segment].signals, stop && i + 1 == ready);
      // A mark is moved a little where it would make too short a row.
      const double reached = knots_[i + 1].station;
      show_until(knots_[i + 1].marked && i + 2 < knots_.size()
                     ? (reached + knots_[i + 2].station) / 2
                     : reached + 1e-6);
    }
    knots_.erase(knots_.begin(), knots_.begin() + static_cast<std::ptrdiff_t>(ready));

    if (stop) {
      show_until(kUnlimited);
      knots_.back().station = 0;
    }
    const std::size_t done = stop ? track_.size() : std::min(segment, smoothed_);
    track_.erase(track_.begin(), track_.begin() + static_cast<std::ptrdiff_t>(done));
    smoothed_ -= done;
  }

  void write_leg(const Knot& from, const Knot& to, Signals signals, bool stops) {
    const Leg leg = leg_between(from, to, space_);
    const std::vector<LineFinder::Start>& starts = lines_.follow(leg, from, to, stops);
    std::size_t first = 0;  // the start of the line that runs as the next row begins
    double begin = 0;
    const auto write_until = [&](double end, const Vec& position, const Vec& velocity) {
      std::size_t last = first;
      while (last + 1 < starts.size() && starts[last + 1].time < end) ++last;
      signals.line = starts[first].line;
      add_row(end - begin, on_the_limit(position), velocity, signals);
      if (last > first) list_lines(std::span(starts).subspan(first, last + 1 - first), begin);
      first = last + 1 < starts.size() && starts[last + 1].time == end ? last + 1 : last;
      begin = end;
    };

    for (int i = 0; i < leg.count; ++i) {
      const Curve& cubic = leg.cubics[i];
      const bool last = i + 1 == leg.count;
      const Vec& velocity = last ? to.velocity : leg.cubics[i + 1].d1;
      const double origin = begin;
      const double end = origin + leg.durations[i];
      const double shortest =
          dot(cubic.d1, velocity) < 0 ? kShortestPartOfAReversal : kShortestPart;
      for (std::size_t k = first + 1; k < starts.size() && starts[k].time <= end - shortest; ++k) {
        const double cut = starts[k].time;
        if (cut < begin + shortest) continue;
        write_until(cut, cubic.value(cut - origin), cubic.slope(cut - origin));
      }
      write_until(end, last ? to.position : leg.cubics[i + 1].p, velocity);
    }
  }

  // For the last row, which began at `begin` of its leg.
  void list_lines(std::span<const LineFinder::Start> starts, double begin) {
    Row& row = rows_.back();
    row.lines.reserve(starts.size());
    for (const LineFinder::Start& start : starts) {
      const double share = std::max(0.0, (start.time - begin) / row.duration);
      row.lines.push_back({share, start.line});
      if (share <= 0.5) row.line = start.line;
    }
  }

  // Undoes a rounding that put a point just outside the travel.
  Axes on_the_limit(const Vec& point) const {
    const Vec position = space_.reflected(point);
    const Vec inside = min(max(position, space_.low), space_.high);
    return (space_.inverse_scale * (squared(inside - position) < 1e-20 ? inside : position)).at;
  }

  void add_row(double duration, const Axes& position, const Vec& velocity, const Signals& signals) {
    rows_.push_back({.duration = duration,
                     .position = position,
                     .velocity = space_.unscaled(velocity + Vec{})});  // adding 0 turns -0 into 0
    signals.copy_to(rows_.back());
  }

  void rest() {
    finished_ = step_.kind == Step::Kind::kEnd;
    if (!finished_ || !step_.segment.signals.can_share_a_row(Signals::of(rows_.back()))) {
      add_row(whole_time(std::max(step_.duration, kShortestRest)), Axes(rows_.back().position), {},
              step_.segment.signals);
      rows_.back().pause = step_.pause;
      rows_.back().message = step_.prompt;
    }
    if (!finished_) reader_.next(step_);
  }

  void show(const std::string& message) {
    if (message.empty()) return;
    if (rows_.back().pause) {
      // It must not be read as part of the prompt before it.
      Row row = rows_.back();
      row.duration = kShortestRest;
      row.pause = false;
      row.message.clear();
      rows_.push_back(row);
    }
    append_message(rows_.back().message, message);
  }

  void show_until(double station) {
    for (; !messages_.empty() && messages_.front().first <= station; messages_.pop_front()) {
      show(messages_.front().second);
    }
  }

  Space space_;
  StepReader reader_;
  Smoother smoother_;
  TimeLaw time_law_;
  KnotFitter fitter_;
  Refiner refiner_;
  LineFinder lines_;

  Step step_;  // read, but not yet planned
  Track track_;
  std::size_t smoothed_ = 0;  // how many of its segments the smoother is done with
  std::deque<std::pair<double, std::string>> messages_;  // by station
  std::vector<Piece> pieces_;
  std::vector<Knot> knots_;  // the first has been written
  std::vector<Row> rows_;
  std::size_t handed_ = 0;
  bool started_ = false;
  bool finished_ = false;
};

}  // namespace

bool PlannedPath::next(Row& row) {
  if (!planner_) planner_ = std::make_unique<Planner>(std::move(moves), machine, start, outputs);
  return planner_->next(row);
}

}  // namespace path

std::unique_ptr<RowSource> plan_path(std::unique_ptr<MoveSource> moves, const Machine& machine,
                                     const Axes& start) {
  const FeedPolicy policy = machine.path.policy;
  if (machine.path.knife.axis >= 0) moves = path::steer_knife(std::move(moves), machine, start);
  if (policy == FeedPolicy::kFuzzyReduced || policy == FeedPolicy::kFuzzyFull) {
    moves = path::pace_by_fuzzy_rules(std::move(moves), machine, start);
  }
  moves = path::pace_for_shapers(std::move(moves), machine, start);
  return std::make_unique<path::PlannedPath>(std::move(moves), machine, start);
}

}  // namespace quadrant
