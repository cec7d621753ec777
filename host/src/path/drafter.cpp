#include "host/src/path/drafter.hpp"

#include <algorithm>
#include <cmath>

#include "host/src/path/follower.hpp"

namespace quadrant::path {
namespace {

// The fine grain is for a second try, and for axes with backlash, which may not swing wide.
constexpr Grain kCoarse{6.5, 0.9, 1.5, 0.8};
constexpr Grain kFine{3.6, 0.6, 0.8, 0.4};

constexpr int kFairingSteps = 4;
constexpr int kMendingSteps = 7;

// Where a span strays, the room around it is narrowed. Once that has not helped, it is cut in two.
constexpr float kNarrowedShare = 0.7F;
constexpr float kShareToSplit = 0.3F;
constexpr float kLeastShare = 0.15F;
constexpr int kMostMendings = 24;
constexpr std::size_t kMendedPoints = 2;  // each side of it

// So many spans are left open before the place where the next draft joins on, and they last this
// many times as long as the axes take to stop, so that the next draft can still slow down in time.
constexpr std::size_t kOpenSpans = 16;
constexpr double kOpenStops = 1.5;

// Seconds. A mark that is nearer to a knot is moved onto it.
constexpr double kShortestCut = 3 * kShortestRow;

double stopping_time(const Vec& velocity, const Space& space) {
  double longest = 0;
  for (int i = 0; i < kAxes; ++i) {
    const double speed = std::abs(velocity[i]);
    longest =
        std::max(longest, speed / space.acceleration[i] + 2 * std::sqrt(speed / space.jerk[i]));
  }
  return longest;
}

// When `motion` passes nearest to `point`, by Newton's method from `time`.
double passing_time(const Curve& motion, double duration, const Vec& point, double time) {
  for (int step = 0; step < 3; ++step) {
    const Vec velocity = motion.slope(time);
    time += dot(point - motion.value(time), velocity) / (squared(velocity) + 1e-300);
    time = std::clamp(time, 0.0, duration);
  }
  return whole_time(time);
}

}  // namespace

bool can_draft(const Segment& segment) {
  return segment.pace.acceleration == kUnlimited && segment.pace.deceleration == kUnlimited;
}

bool Drafter::extend(const Track& track) {
  return (space_.slack == 0 && try_grain(track, kCoarse)) || try_grain(track, kFine);
}

bool Drafter::try_grain(const Track& track, const Grain& grain) {
  Draft before = draft_;
  // Until something has been written, it may as well begin again.
  if (resume_ == 0) draft_.clear();
  braking_ = layout_.lay_out(track, resume_, grain, draft_);
  const SpanRange run = running();
  const std::size_t joined = resume_ == 0 ? 0 : resume_ - kMendedPoints;
  fairing_.fair(track, {std::max(run.first + 2, joined), run.end - 1}, kFairingSteps, draft_);
  if (timing_.time(track, {run.first + (resume_ == 0 ? 0 : 2), run.end}, draft_) &&
      keep_tolerance(track)) {
    return true;
  }
  draft_ = std::move(before);
  return false;
}

void Drafter::find_strays(const Track& track) {
  strays_.clear();
  Follower follower(track);
  const SpanRange run = running();
  for (std::size_t k = run.first; k < run.end; ++k) {
    DraftSpan& span = draft_[k];
    if (span.checked) continue;
    DraftSpan& next = draft_[k + 1];
    follower.go_to(span.reached);
    const Curve motion = motion_of(&span);
    span.checked = follower.follows(motion, span.duration) &&
                   (k + 1 < run.end || follower.segment() + 1 == track.size()) &&
                   largest(abs(motion.d3) - kJerkShare * space_.jerk) <= 0 &&
                   largest(abs(motion.d2) - kAccelerationShare * space_.acceleration) <= 0;
    if (!span.checked) strays_.push_back(k);
    const double reached = span.checked ? follower.station() : station_of(&next);
    if (reached != next.reached) next.checked = false;
    next.reached = reached;
  }
}

// Boehm's knot insertion, which leaves the spline as it is.
void Drafter::split(const Track& track, std::size_t span) {
  const DraftSpan* s = &draft_[span];
  const double half = whole_time(s->duration / 2);
  const auto between = [&](int i, double early, double late) {
    const double share = early / (early + late);
    DraftSpan made = s[std::min(i + 1, 1)];
    made.point = s[i].point + share * (s[i + 1].point - s[i].point);
    made.station = s[i].station + share * (s[i + 1].station - s[i].station);
    const Segment& segment = track[locate(track, made.station, hint_)];
    made.home = segment.point_at(made.station - segment.station);
    return made;
  };
  hint_ = locate(track, s->station, std::min(hint_, track.size() - 1));
  const auto h = [&](int i) { return s[i].duration; };
  DraftSpan first = between(-1, h(-2) + h(-1) + half, half);
  DraftSpan middle = between(0, h(-1) + half, half + h(1));
  const DraftSpan last = between(1, half, half + h(1) + h(2));
  first.duration = half;
  middle.duration = s->duration - half;
  middle.share = first.share;
  draft_[span] = first;
  draft_[span + 1] = last;
  draft_.insert(draft_.begin() + static_cast<std::ptrdiff_t>(span) + 1, middle);
  timing_.split(span);
}

bool Drafter::keep_tolerance(const Track& track) {
  for (int round = 0; round < kMostMendings; ++round) {
    find_strays(track);
    if (strays_.empty()) return true;
    // From the last, so that a split moves no span that is still to be mended.
    for (std::size_t i = strays_.size(); i > 0;) {
      std::size_t end = strays_[i - 1] + 2 + kMendedPoints;
      std::size_t first = end;
      for (; i > 0 && strays_[i - 1] + 2 + kMendedPoints >= first; --i) {
        const std::size_t k = strays_[i - 1];
        const float share = std::max(kNarrowedShare * draft_[k].share, kLeastShare);
        const bool splits = draft_[k].share < kShareToSplit &&
                            draft_[k].duration > 5 * kShortestRow &&
                            k >= kSpansBefore + (resume_ == 0 ? 0 : 2);
        for (std::size_t near = k - 1; near <= k + 1; ++near)
          draft_[near].share = std::min(draft_[near].share, share);
        if (splits) {
          split(track, k);
          ++end;
        }
        first = k - kMendedPoints;
      }
      const SpanRange moved{std::max(first, kSpansBefore + 2), std::min(end, running().end - 1)};
      fairing_.fair(track, moved, kMendingSteps, draft_);
      if (!timing_.mend(track, {std::max(first, kSpansBefore), std::min(end, running().end)},
                        draft_))
        return false;
    }
  }
  return false;
}

// A span is cut where a feed or an output changes.
void Drafter::write(const Track& track, std::size_t end, std::vector<Knot>& knots) const {
  std::size_t mark = locate(track, knots.back().station, 0);
  if (track[mark].station < knots.back().station || knots.back().marked || mark == 0) ++mark;
  std::size_t segment = 0;
  Curve motion = motion_of(&draft_[kSpansBefore]);
  for (std::size_t k = kSpansBefore; k < end; ++k) {
    const double duration = draft_[k].duration;
    const double from = knots.back().station;
    double until = std::max(from, draft_[k + 1].reached);
    double written = 0;
    bool marked = false;
    const auto add = [&](const Curve& here, double time, double station, bool is_mark) {
      segment = locate(track, (knots.back().station + station) / 2, segment);
      knots.push_back(
          {here.p, here.d1, here.d2, time - written, track[segment].pace.feed, station, is_mark});
      written = time;
    };
    for (; mark < track.size() && track[mark].station < until; ++mark) {
      if (!track[mark].marked) continue;
      const double station = std::max(track[mark].station, knots.back().station);
      const double time = passing_time(motion, duration, track[mark].start,
                                       duration * (station - from) / (until - from + 1e-300));
      if (time < written + kShortestCut) {
        knots.back().marked = true;
      } else if (time > duration - kShortestCut) {
        marked = true;
      } else {
        add(motion.from(time), time, station, true);
      }
    }
    motion = motion_of(&draft_[k + 1]);
    add(motion, duration, until, marked);
  }
}

void Drafter::write_settled(const Track& track, bool hurry, std::vector<Knot>& knots) {
  std::size_t resume = running().end - 1;
  while (resume > kSpansBefore && draft_[resume + 2].station > braking_) --resume;
  if (hurry) resume = std::max(resume, draft_.size() * 3 / 4);
  const double open_time = kOpenStops * stopping_time(motion_of(&draft_[resume]).d1, space_);
  std::size_t end = resume;
  for (double time = 0; end > kSpansBefore && (time < open_time || end + kOpenSpans > resume);) {
    time += draft_[--end].duration;
  }
  if (hurry)
    end = std::max(end, std::min(draft_.size() / 2, resume - std::min(resume, kOpenSpans)));
  if (end <= kSpansBefore + 2) return;
  write(track, end, knots);
  draft_.erase(draft_.begin(), draft_.begin() + static_cast<std::ptrdiff_t>(end - kSpansBefore));
  resume_ = resume - (end - kSpansBefore);
}

void Drafter::write_to_rest(const Track& track, std::vector<Knot>& knots) {
  draft_[running().end].reached = draft_.back().station;
  write(track, running().end, knots);
  draft_.clear();
  resume_ = 0;
}

}  // namespace quadrant::path
