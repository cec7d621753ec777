#include "host/src/path/refiner.hpp"

#include <algorithm>

#include "host/src/path/optimiser.hpp"
#include "quadrant/machine/motors.hpp"

namespace quadrant::path {
namespace {

// What a stretch may spend, in the optimiser's units of work.
constexpr double kWorkPerSecond = 4e4;
constexpr double kLeastWork = 2e4;

constexpr double kFullSpeed = 0.996;
constexpr double kMargin = 3;  // corner times at full speed, each side of a window
constexpr std::size_t kMostKnots = 200;
constexpr std::size_t kOverlap = 8;  // knots, where one window follows straight on from another
constexpr int kRetries = 2;

double duration_of(std::span<const Knot> knots) {
  double duration = 0;
  for (const Knot& knot : knots.subspan(1)) duration += knot.duration;
  return duration;
}

class Refiner {
 public:
  Refiner(const Track& track, const Space& space, double work, const std::function<bool()>& wanted)
      : space_(space), track_(&track), work_left_(work), wanted_(wanted) {}

  // Returns false if the optimiser failed on a window. The next time, the windows fall elsewhere.
  bool refine(std::vector<Knot>& knots);

 private:
  bool is_slow(const Knot& from, const Knot& to) const;
  double margin_at(const Knot& knot);
  std::size_t open_window(double margin);
  std::size_t close_window(std::vector<Knot>& knots, std::size_t next, std::size_t start,
                           double margin);
  bool is_held(const Knot& knot);
  bool adds_reversals(std::span<const Knot> knots, std::span<const Knot> before) const;
  bool set_up(std::span<const Knot> knots);
  void improve(std::size_t start, std::size_t end, int retries);

  const Space& space_;
  const Track* track_;
  double work_left_;
  const std::function<bool()>& wanted_;
  std::size_t segment_ = 0;
  bool gave_up_ = false;
  std::vector<Knot> done_;
  Window window_;
};

bool Refiner::is_slow(const Knot& from, const Knot& to) const {
  const auto slow = [&](const Vec& velocity) {
    return squared(space_.linear * velocity) < kFullSpeed * kFullSpeed * to.feed * to.feed &&
           largest(abs(velocity) - kFullSpeed * space_.velocity) < 0;
  };
  return slow(from.velocity) || slow(to.velocity);
}

double Refiner::margin_at(const Knot& knot) {
  constexpr std::array<int, 2> kTable{0, 1};
  segment_ = locate(*track_, knot.station, segment_);
  return kMargin * corner_time(space_, kTable, (*track_)[segment_].tolerance);
}

bool Refiner::refine(std::vector<Knot>& knots) {
  gave_up_ = false;
  done_.assign(1, knots[0]);
  bool follows_on = false;
  for (std::size_t next = 1; next < knots.size();) {
    if (work_left_ <= 0 || !is_slow(done_.back(), knots[next])) {
      done_.push_back(knots[next++]);
      follows_on = false;
      continue;
    }
    const double margin = margin_at(done_.back());
    const std::size_t start =
        follows_on ? done_.size() - 1 - std::min(kOverlap, done_.size() - 1) : open_window(margin);
    next = close_window(knots, next, start, margin);
    improve(start, done_.size(), kRetries);
    follows_on = true;
  }
  knots.swap(done_);
  return !gave_up_;
}

// Reaches back into the full-speed legs behind, and returns where the window starts.
std::size_t Refiner::open_window(double margin) {
  std::size_t start = done_.size() - 1;
  for (double time = 0; start > 0 && time < margin / 2; --start) {
    Knot& end = done_[start];
    if (end.duration > 3 * margin && leg_between(done_[start - 1], end, space_).count == 1) {
      const Knot cut = knot_within(done_[start - 1], end, end.duration - margin, space_);
      end.duration -= cut.duration;
      done_.insert(done_.begin() + static_cast<std::ptrdiff_t>(start), cut);
      break;
    }
    time += end.duration;
  }
  return start;
}

// Takes knots until the plan has been back at full speed for a while. Returns the next to take.
std::size_t Refiner::close_window(std::vector<Knot>& knots, std::size_t next, std::size_t start,
                                  double margin) {
  double time = 0;
  while (next < knots.size() && done_.size() < start + kMostKnots) {
    Knot& end = knots[next];
    if (is_slow(done_.back(), end)) {
      time = 0;
    } else if (end.duration > 3 * margin && leg_between(done_.back(), end, space_).count == 1) {
      done_.push_back(knot_within(done_.back(), end, margin, space_));
      end.duration -= done_.back().duration;
      break;
    } else if (time > margin) {
      break;
    } else {
      time += end.duration;
    }
    done_.push_back(knots[next++]);
  }
  return next;
}

// Whether a rule limits the speed just there. The optimiser knows of no such limit.
bool Refiner::is_held(const Knot& knot) {
  if (!knot.marked) return false;
  const Track& track = *track_;
  segment_ = locate(track, knot.station, segment_);
  const double reach = 10 * kShortestRow * norm(knot.velocity) + 2 * track[segment_].tolerance;
  for (std::size_t i = locate(track, knot.station - reach, segment_);
       i < track.size() && track[i].station < knot.station + reach; ++i) {
    if (track[i].entry_rate < kUnlimited) return true;
  }
  return false;
}

// Returns false if some of the window must be left alone.
bool Refiner::set_up(std::span<const Knot> knots) {
  const Track& track = *track_;
  segment_ = locate(track, knots.front().station + 1e-7, segment_);
  const std::size_t last = std::max(segment_, locate(track, knots.back().station - 1e-7, segment_));

  Vec low = knots.front().position;
  Vec high = low;
  Vec carriage_low = space_.reflected(low);
  Vec carriage_high = carriage_low;
  window_.tolerance = kUnlimited;
  for (std::size_t i = segment_; i <= last; ++i) {
    if (!track[i].free) return false;
    window_.tolerance = std::min(window_.tolerance, track[i].tolerance);
    if (!track[i].is_arc() && (i == segment_ || i == last)) continue;  // the knots tell its part
    track[i].enclose(low, high);
    track[i].enclose_carriage(space_, carriage_low, carriage_high);
  }
  // A blend with a segment outside the window can move an axis too.
  for (const Knot& knot : knots) {
    low = min(low, knot.position);
    high = max(high, knot.position);
    carriage_low = min(carriage_low, space_.reflected(knot.position));
    carriage_high = max(carriage_high, space_.reflected(knot.position));
  }

  window_.axes.clear();
  AxisMask moving = 0;
  for (int i = 0; i < kAxes; ++i) {
    if (high[i] - low[i] < 1e-11) continue;
    window_.axes.push_back(i);
    moving |= 1U << i;
  }
  // Swinging wide could leave the travel.
  moving = coupled_axes(space_.corexy ? Kinematics::kCoreXy : Kinematics::kCartesian, moving);
  for (int i = 0; i < kAxes; ++i) {
    if (has_axis(moving, i) && (carriage_low[i] - 2 * window_.tolerance < space_.low[i] ||
                                carriage_high[i] + 2 * window_.tolerance > space_.high[i])) {
      return false;
    }
  }
  window_.corner_time = corner_time(space_, window_.axes, window_.tolerance);
  place_nodes(knots, track, segment_, space_, window_);
  return true;
}

bool Refiner::adds_reversals(std::span<const Knot> knots, std::span<const Knot> before) const {
  return std::ranges::any_of(window_.axes, [&](int axis) {
    return has_axis(space_.slack, axis) &&
           count_reversals(knots, axis, space_) > count_reversals(before, axis, space_);
  });
}

// Improves the knots from `start` up to `end`, but for the places that it must or that it fails at.
// The later part always comes first, so that the earlier keeps its place in `done_`.
void Refiner::improve(std::size_t start, std::size_t end, int retries) {
  if (wanted_()) work_left_ = 0;
  if (end < start + 3 || work_left_ <= 0) return;
  const auto improve_around = [&](std::size_t first, std::size_t last, int again) {
    improve(last, end, again);
    improve(start, first + 1, again);
  };
  for (std::size_t i = end - 2; i > start; --i) {
    if (is_held(done_[i])) return improve_around(i - 1, i + 1, retries);
  }
  const std::span<const Knot> knots = std::span(done_).subspan(start, end - start);
  if (!set_up(knots)) return improve_around((start + end) / 2, (start + end) / 2, retries);
  if (window_.axes.empty() || window_.nodes.size() < 3) return;

  const Outcome outcome = optimise(window_, space_, wanted_);
  work_left_ -= outcome.work;
  if (!outcome.sound) {
    gave_up_ = true;
    if (retries == 0) return;
    const double station = window_.nodes[outcome.hardest].knot.station;
    std::size_t hard = start;
    while (hard + 2 < end && done_[hard + 1].station <= station) ++hard;
    return improve_around(hard, std::min(hard + 2, end - 1), retries - 1);
  }

  std::vector<Knot> better;
  for (Node& node : window_.nodes) {
    if (&node != &window_.nodes.back()) node.knot.station = node.foot.station;
    better.push_back(node.knot);
  }
  if (duration_of(better) >= duration_of(knots)) return;
  if (adds_reversals(better, knots)) {
    if (retries > 0) improve_around((start + end) / 2, (start + end) / 2, retries - 1);
    return;
  }
  const auto at = [&](std::size_t index) {
    return done_.begin() + static_cast<std::ptrdiff_t>(index);
  };
  done_.insert(done_.erase(at(start + 1), at(end)), better.begin() + 1, better.end());
}

}  // namespace

bool can_refine(const Stretch& stretch) {
  return stretch.knots.size() > 2 && (stretch.track.size() > 1 || stretch.track[0].is_arc()) &&
         std::ranges::any_of(stretch.track, &Segment::free);
}

void refine(Stretch& stretch, const Space& space, double effort,
            const std::function<bool()>& wanted) {
  const double work = effort * (kLeastWork + kWorkPerSecond * duration_of(stretch.knots));
  Refiner refiner(stretch.track, space, work, wanted);
  if (!refiner.refine(stretch.knots)) refiner.refine(stretch.knots);
}

}  // namespace quadrant::path
