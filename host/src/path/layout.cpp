#include "host/src/path/layout.hpp"

#include <algorithm>
#include <cmath>

namespace quadrant::path {
namespace {

constexpr double kSpanInRamp = 3.5;  // units
constexpr double kNearGrowth = 0.2;  // of a span, with the time from where a short one is needed
constexpr double kNearUnits = 2.4;   // from there, before it may grow faster

// A blend that takes this many units gains nothing from its width, so its spans get this share.
constexpr double kSlowBlend = 1.8;
constexpr double kSpanInSlowBlend = 0.6;

// Of a span that the layout asks for there: how far a corner, and any other ramp, must be from the
// knot before to get one of its own.
constexpr double kCornerGap = 0.9;
constexpr double kRampGap = 4;

}  // namespace

// The longest span at that time before or after the ramp begins.
double Layout::grown(const Ramp& from, double time) const {
  return from.span +
         std::max(kNearGrowth * time, grain_.far_growth * (time - kNearUnits * from.unit));
}

void Layout::find_ramps(const std::vector<Place>& places) {
  ramps_.clear();
  double time = 0;
  for (std::size_t i = 0; i + 1 < places.size(); ++i) {
    const Place& from = places[i];
    const Place& to = places[i + 1];
    const double length = to.station - from.station;
    if (!(length > 0)) continue;
    double station = from.station;
    const auto add = [&](double entry, double exit, double distance) {
      if (!(distance > 1e-9 * length)) return;
      const double duration = 2 * distance / (entry + exit);
      Ramp ramp{time,
                station,
                entry,
                kUnlimited,
                (exit - entry) / duration,
                from.arc_step / std::max(entry, exit),
                from.unit};
      const double before = ramps_.empty() ? 0 : ramps_.back().acceleration;
      double change = std::abs(ramp.acceleration - before) / from.acceleration;
      if (station == from.station) {
        change += entry * entry * from.curvature_jump / from.acceleration;
        ramp.span = grain_.span_in_blend * from.width / entry;
        if (ramp.span > kSlowBlend * from.unit) ramp.span *= kSpanInSlowBlend;
        ramp.corner = from.corner;
      }
      if (change > 0) {
        ramp.span =
            std::min(ramp.span, grain_.span_at_ramp * from.unit / std::sqrt(std::min(change, 1.0)));
      }
      if (std::abs(ramp.acceleration) > from.acceleration / 2) {
        ramp.longest = std::min(ramp.longest, std::max(kSpanInRamp * from.unit, duration / 6));
      }
      ramp.span = std::min(ramp.span, ramp.longest);
      ramps_.push_back(ramp);
      time += duration;
      station += distance;
    };

    const double entry = from.speed;
    const double exit = to.speed;
    const double rate = from.acceleration;
    const double fastest = std::max(entry, exit);
    const double peak = std::min(std::max(from.top_speed, fastest),
                                 std::sqrt(rate * length + (entry * entry + exit * exit) / 2));
    if (length < kNearUnits * from.unit * fastest && peak < 2 * fastest) {
      add(entry, exit, length);
    } else {
      const double up = std::clamp((peak * peak - entry * entry) / (2 * rate), 0.0, length);
      const double down = std::clamp((peak * peak - exit * exit) / (2 * rate), 0.0, length - up);
      add(entry, peak, up);
      add(peak, peak, length - up - down);
      add(peak, exit, down);
    }
  }
  const Place& end = places.back();
  ramps_.push_back(
      {time, end.station, 0, grain_.span_at_ramp * end.unit, 0, kUnlimited, end.unit, true});

  const auto grow = [&](const Ramp& from, Ramp& to) {
    to.span = std::min(to.span, grown(from, std::abs(to.time - from.time)));
  };
  for (std::size_t i = 1; i < ramps_.size(); ++i) grow(ramps_[i - 1], ramps_[i]);
  for (std::size_t i = ramps_.size() - 1; i > 0; --i) grow(ramps_[i], ramps_[i - 1]);
}

double Layout::span_at(double time) {
  while (ramp_ + 2 < ramps_.size() && ramps_[ramp_ + 1].time <= time) ++ramp_;
  while (ramp_ > 0 && ramps_[ramp_].time > time) --ramp_;
  const Ramp& from = ramps_[ramp_];
  const Ramp& to = ramps_[ramp_ + 1];
  return std::min(
      {from.longest, grown(from, time - from.time), grown(to, std::max(to.time - time, 0.0))});
}

// Corners get a knot, and so does any other ramp that is some way from the last that did. Between
// two, the spans are stretched a little to make a whole number.
void Layout::place_knots() {
  times_.assign(1, 0);
  ramp_ = 0;
  for (const Ramp& next : ramps_) {
    const double begin = times_.back();
    const bool last = &next == &ramps_.back();
    const double gap = (next.corner ? kCornerGap : kRampGap) * next.span;
    if (!last && (next.time - begin < gap || ramps_.back().time - next.time < gap)) continue;
    const std::size_t first = times_.size();
    const double longest = last && first == 1 ? next.time / 3 : kUnlimited;
    for (double time = begin, span = 0; time + span / 2 < next.time;) {
      span = std::min(span_at(time + span_at(time) / 2), longest);
      times_.push_back(time += span);
    }
    const double stretch = (next.time - begin) / (times_.back() - begin);
    for (std::size_t i = first; i < times_.size(); ++i)
      times_[i] = begin + stretch * (times_[i] - begin);
  }
}

double Layout::lay_out(const Track& track, std::size_t knot, const Grain& grain, Draft& draft) {
  grain_ = grain;
  const bool from_rest = draft.empty();
  const double start = from_rest ? track[0].station : station_of(&draft[knot]);
  const double speed = from_rest ? 0 : norm(motion_of(&draft[knot]).d1);
  find_ramps(guess_.guess(track, start, speed, grain.blend_depth));
  place_knots();

  // At rest three control points are the same, and one more span lets the acceleration build.
  const auto add_rest = [&](const Vec& point, double station, double duration, double unit) {
    draft.insert(draft.end(), kSpansBefore + 2,
                 {point, point, station, duration, station, static_cast<float>(unit)});
  };
  if (from_rest) {
    add_rest(track[0].start, track[0].station, times_[1], ramps_[0].unit);
  } else {
    draft.resize(knot + 1);
    draft.back().duration = times_[1];
  }
  std::size_t segment = 0;
  std::size_t at = 0;
  for (std::size_t k = 1; k + 1 < times_.size(); ++k) {
    const double time = (times_[k - 1] + times_[k] + times_[k + 1]) / 3;
    while (at + 2 < ramps_.size() && ramps_[at + 1].time <= time) ++at;
    const Ramp& ramp = ramps_[at];
    const double t = time - ramp.time;
    const double station =
        std::max(ramp.station + t * (ramp.speed + t * ramp.acceleration / 2), draft.back().station);
    segment = locate(track, station, segment);
    const Vec point = track[segment].point_at(station - track[segment].station);
    draft.push_back(
        {point, point, station, times_[k + 1] - times_[k], station, static_cast<float>(ramp.unit)});
  }
  add_rest(track.back().end, track.back().end_station(), draft.back().duration, ramps_.back().unit);

  std::size_t braking = ramps_.size() - 2;
  while (braking > 0 && ramps_[braking - 1].acceleration < 0) --braking;
  return ramps_[braking].station;
}

}  // namespace quadrant::path
