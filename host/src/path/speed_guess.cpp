#include "host/src/path/speed_guess.hpp"

#include <algorithm>
#include <cmath>

namespace quadrant::path {
namespace {

// A jog counts as a turn, although the path then turns back, if it has this share of a blend's
// depth.
constexpr double kJogShare = 0.23;
constexpr double kWidestBlendTime = 0.2;  // seconds at the feed

// How long a blend's half takes, in units: at a lone corner, and at least along a smooth curve.
constexpr double kCornerUnits = 0.85;
constexpr double kCurveUnits = 0.75;

constexpr double kCornerDepth = 0.25;  // the share of its blend that makes a kink a corner
constexpr double kPlaceSpacing = 0.5;  // of a blend's width

// Radians of an arc in one span. The feed is held by the spline's control polygon, which is longer
// than the arc by an eighth of the square of this. A tight arc may take up to the second, so that
// its spans last the third, in units.
constexpr double kArcTurn = 0.12;
constexpr double kTightArcTurn = 0.55;
constexpr double kSpanOnArc = 3.5;

// In tolerances: an arc's angle times its length must be more than the first for it to be no
// corner. A cubic follows an arc while the radius times the fourth power of its angle is within the
// second.
constexpr double kLongArc = 2;
constexpr double kCubicArc = 20;

// Among tiny segments a kink is mostly rounding. It counts over this many times their length.
constexpr double kKinkReach = 8;

// A span keeps to the lowest feed of the spans beside it, so a lower feed is held for this many
// spans beyond its end, and those are short: this many units each. That is done if the feed rises
// by this factor, and could be reached so many units from the junction.
constexpr double kHeldSpans = 3;
constexpr double kHeldSpanUnits = 0.35;
constexpr double kFeedStep = 1.15;
constexpr double kHeldReach = 3;

// An arc that is over within one blend turns like a corner.
bool is_long_arc(const Segment& segment) {
  return std::abs(segment.turn) * segment.length * segment.length > kLongArc * segment.tolerance;
}

}  // namespace

void SpeedGuess::find_kinks(const Track& track) {
  kinks_.resize(track.size());
  Vec before;
  for (std::size_t i = 0; i < track.size(); ++i) {
    const Segment& segment = track[i];
    Vec entry = segment.along;
    Vec exit = entry;
    if (is_long_arc(segment)) {
      entry = segment.on_arc(0).d1;
      exit = segment.on_arc(segment.length).d1;
    } else if (segment.is_arc()) {
      entry = exit = (segment.end - segment.start) / segment.length;
    }
    kinks_[i] = entry - before;
    before = exit;
  }
}

// A blend of width w about station s is as deep as |p(s + w) - 2·p(s) + p(s - w)|. That is the sum
// of the kinks nearby, each times w less its distance.
SpeedGuess::Blend SpeedGuess::widest_blend(const Track& track, std::size_t junction, double limit,
                                           double depth) const {
  const double here = track[junction].station;
  std::size_t left = junction - 1;
  std::size_t right = junction + 1;
  Vec kink = kinks_[junction];
  Vec miss;
  double allowed = depth * kJogShare;
  for (double width = 0;;) {
    const double to_left = left > 0 ? here - track[left].station : kUnlimited;
    const double to_right = right < track.size() ? track[right].station - here : kUnlimited;
    const double next = std::min({to_left, to_right, limit});
    const Vec next_miss = miss + (next - width) * kink;
    if (squared(next_miss) > allowed * allowed) {
      const double b = dot(miss, kink);
      const double c = allowed * allowed - squared(miss);
      const double more = (std::sqrt(b * b + squared(kink) * c) - b) / squared(kink);
      if (allowed == depth) return {width + more, (miss + more * kink) / depth};
      limit = std::min(limit, (width + more) / kJogShare);
      allowed = depth;
      continue;
    }
    if (next == limit) return {limit, next_miss / (norm(next_miss) + 1e-300)};
    miss = next_miss;
    width = next;
    kink += kinks_[to_left < to_right ? left-- : right++];
  }
}

void SpeedGuess::set_tolerance(double tolerance) {
  if (tolerance == tolerance_) return;
  tolerance_ = tolerance;
  for (int i = 0; i < kAxes; ++i) {
    per_velocity_[i] = 1 / space_.velocity[i];
    per_acceleration_[i] = 1 / space_.acceleration[i];
    units_[i] = std::max({10 * kShortestRow, std::sqrt(6 * tolerance / space_.acceleration[i]),
                          std::cbrt(6 * tolerance / space_.jerk[i])});
  }
}

// An axis that takes a small part of the motion counts for less.
double SpeedGuess::unit_along(const Vec& direction) const {
  const Vec part = abs(direction);
  const Vec half{{0.5, 0.5, 0.5, 0.5}};
  return larger(largest(units_ * min(half + 0.5 * part, 10 * part)), 10 * kShortestRow);
}

double SpeedGuess::acceleration_along(const Vec& direction) const {
  return 1 / largest(abs(direction) * per_acceleration_);
}

void SpeedGuess::limit_by(const Segment& segment, Place& place) const {
  Vec direction = segment.along;
  if (segment.is_arc()) direction = segment.on_arc(segment.length / 2).d1;
  const Vec part = abs(direction);
  double speed = segment.pace.rate;
  const double slowness = largest(part * per_velocity_);
  if (speed * slowness > 1) speed = 1 / slowness;
  if (is_long_arc(segment)) {
    const Vec plane = abs(segment.first) + abs(segment.second);
    const double curvature = segment.radius * segment.turn * segment.turn;
    double jerk = kUnlimited;
    for (int i = 0; i < kAxes; ++i) jerk = plane[i] > 0 ? std::min(jerk, space_.jerk[i]) : jerk;
    speed = std::min({speed, std::sqrt(acceleration_along(plane) / curvature),
                      std::cbrt(jerk / (curvature * std::abs(segment.turn)))});
    const double exact = std::sqrt(std::sqrt(kCubicArc * segment.tolerance / segment.radius));
    const double turn = std::clamp(kSpanOnArc * unit_along(plane) * speed * std::abs(segment.turn),
                                   kArcTurn, kTightArcTurn);
    place.arc_step = std::min(place.arc_step, std::min(turn, exact) / std::abs(segment.turn));
  }
  place.top_speed = std::min(place.top_speed, speed);
  place.acceleration = std::min(place.acceleration, acceleration_along(direction));
}

void SpeedGuess::note_feed_step(const Segment& before, const Segment& after, const Place& place) {
  if (!after.marked) return;
  const auto hold = [&](double speed, double way) {
    if (speed > place.speed + kHeldReach * place.unit * place.acceleration) return;
    const double span = kHeldSpanUnits * place.unit * speed;
    const double end = place.station + way * kHeldSpans * span;
    holds_.push_back({std::min(place.station, end), std::max(place.station, end), speed, span});
  };
  const double early = std::min(before.pace.rate, after.entry_rate);
  const double late = std::min(after.pace.rate, after.entry_rate);
  if (kFeedStep * late < places_.back().top_speed) hold(late, -1);
  if (kFeedStep * early < place.top_speed) hold(early, 1);
}

// Each end of a hold becomes a place of its own.
void SpeedGuess::apply_holds() {
  if (holds_.empty()) return;
  std::vector<Place> ends;
  const auto after = [&](double station) {
    return std::ranges::upper_bound(places_, station, {}, &Place::station);
  };
  for (const Hold& hold : holds_) {
    for (const double station : {hold.from, hold.to}) {
      const auto next = after(station);
      if (next == places_.begin() || next == places_.end() || next[-1].station == station) continue;
      const Place& cell = next[-1];
      ends.push_back({.station = station,
                      .speed = cell.top_speed,
                      .unit = cell.unit,
                      .top_speed = cell.top_speed,
                      .acceleration = cell.acceleration,
                      .arc_step = cell.arc_step});
    }
  }
  places_.insert(places_.end(), ends.begin(), ends.end());
  std::ranges::stable_sort(places_, {}, &Place::station);
  for (const Hold& hold : holds_) {
    auto place = std::ranges::lower_bound(places_, hold.from, {}, &Place::station);
    for (; place != places_.end() && place->station <= hold.to; ++place) {
      place->speed = std::min(place->speed, hold.speed);
      if (place->station == hold.to) continue;
      place->top_speed = std::min(place->top_speed, hold.speed);
      place->arc_step = std::min(place->arc_step, hold.span);
    }
  }
  holds_.clear();
}

void SpeedGuess::find_places(const Track& track, double station, double speed, double blend_depth) {
  const auto resting_place = [&](const Segment& segment, double x) {
    return Place{.station = segment.station + x, .unit = unit_along(segment.at(x).d1)};
  };
  const std::size_t first = locate(track, station, 0);
  find_kinks(track);
  set_tolerance(track[first].tolerance);
  places_.assign(1, resting_place(track[first], station - track[first].station));
  places_[0].speed = speed;
  limit_by(track[first], places_[0]);

  double passed_over = 0;  // junctions before this station need no place, unless they stand out
  for (std::size_t i = first + 1; i < track.size(); ++i) {
    const Segment& before = track[i - 1];
    const Segment& segment = track[i];
    set_tolerance(std::min(before.tolerance, segment.tolerance));
    const double depth = blend_depth * tolerance_;
    const double kink = norm(kinks_[i]);
    const bool arcs = is_long_arc(before) || is_long_arc(segment);
    const double lever =
        std::min(places_.back().width, kKinkReach * std::max(before.length, segment.length));
    if (segment.station < passed_over &&
        segment.station + segment.length < passed_over + places_.back().width &&
        kink * lever < kCornerDepth * depth && !arcs && !segment.marked) {
      continue;
    }

    Place place{.station = segment.station};
    limit_by(segment, place);
    const double fastest = std::min(place.top_speed, places_.back().top_speed);
    const Blend blend = widest_blend(track, i, std::max(fastest * kWidestBlendTime, depth), depth);
    const double own = std::min(1.0, kink * blend.width / depth);
    place.unit = std::max(unit_along(blend.across), kCurveUnits * unit_along(segment.at(0).d1));
    const double on_curve =
        std::max(std::sqrt(depth * largest(abs(blend.across) * per_acceleration_)),
                 kCurveUnits * place.unit);
    place.width = blend.width;
    place.speed = std::min({fastest, segment.entry_rate,
                            blend.width / std::lerp(on_curve, kCornerUnits * place.unit, own)});
    place.corner =
        kink * std::min(blend.width, kKinkReach * std::max(before.length, segment.length)) >
        kCornerDepth * depth;
    if (arcs) place.curvature_jump = norm(segment.at(0).d2 - before.at(before.length).d2);

    note_feed_step(before, segment, place);

    // Among turns that are close together, it does not pay to speed up between two.
    Place& last = places_.back();
    if (places_.size() > 1 && place.station - last.station < std::min(last.width, place.width)) {
      last.top_speed = std::min(last.top_speed, std::max(last.speed, place.speed));
    }
    passed_over = place.station + kPlaceSpacing * place.width;
    places_.push_back(place);
  }
  places_.push_back(resting_place(track.back(), track.back().length));
}

void SpeedGuess::reach_speeds() {
  const auto reach = [&](std::size_t cell, const Place& from, Place& to) {
    const double length = places_[cell + 1].station - places_[cell].station;
    const double most = from.speed * from.speed + 2 * places_[cell].acceleration * length;
    if (to.speed * to.speed > most) to.speed = std::sqrt(most);
  };
  for (std::size_t i = places_.size() - 1; i-- > 0;) reach(i, places_[i + 1], places_[i]);
  for (std::size_t i = 0; i + 1 < places_.size(); ++i) reach(i, places_[i], places_[i + 1]);
}

const std::vector<Place>& SpeedGuess::guess(const Track& track, double station, double speed,
                                            double blend_depth) {
  find_places(track, station, speed, blend_depth);
  apply_holds();
  reach_speeds();
  return places_;
}

}  // namespace quadrant::path
