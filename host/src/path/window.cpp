#include "host/src/path/window.hpp"

#include <algorithm>
#include <cmath>

#include "host/src/path/move_geometry.hpp"

namespace quadrant::path {
namespace {

constexpr double kSharpKink = 0.2;     // radians, roughly
constexpr double kWidestTurn = 0.4;    // radians in one leg
constexpr double kShortestLeg = 0.35;  // of the corner time
constexpr double kLongestMerge = 2;    // likewise
constexpr double kSpeedMisfit = 0.02;
constexpr double kSettleLeg = 1.2;  // of the corner time

constexpr double kBeside = 1e-7;  // a station this near a junction is on it
constexpr double kNoSlope = 1e-6;

bool is_sharp(const Track& track, std::size_t junction) {
  const Segment& before = track[junction - 1];
  return squared(track[junction].at(0).d1 - before.at(before.length).d1) > kSharpKink * kSharpKink;
}

void pin(Node& node, const Track& track, std::size_t segment, double station) {
  node.pinned = true;
  node.knot.station = station;
  node.foot = {track[segment].at(station - track[segment].station).p, {}, segment, station};
}

// Puts a node at `time` into the leg that ends at `end`.
Node split(const Node& start, Node& end, double time, const Space& space) {
  Node middle{.knot = knot_within(start.knot, end.knot, time, space)};
  end.knot.duration -= middle.knot.duration;
  return middle;
}

double time_nearest(const Knot& from, const Knot& to, const Vec& point, const Space& space) {
  constexpr int kSamples = 16;
  const Leg leg = leg_between(from, to, space);
  double best = 0;
  double least = kUnlimited;
  for (int k = 1; k < kSamples; ++k) {
    const double time = to.duration * k / kSamples;
    const double distance = squared(leg.position(time) - point);
    if (distance < least) least = distance, best = time;
  }
  return best;
}

std::vector<Node> pinned_nodes(std::span<const Knot> knots, const Track& track, std::size_t segment,
                               const Space& space, double tolerance) {
  const double near = tolerance / 2;
  std::vector<Node> nodes{{.knot = knots[0]}};
  const auto touches = [&](const Node& node, std::size_t junction) {
    return std::abs(track[junction].station - node.knot.station) < 2 * tolerance &&
           norm(track[junction].start - node.knot.position) < 0.985 * tolerance;
  };
  std::size_t junction = locate(track, knots[0].station + 1e-7, segment) + 1;
  for (; junction < track.size() && touches(nodes[0], junction); ++junction) {
    if (is_sharp(track, junction)) pin(nodes[0], track, junction, track[junction].station);
  }
  for (std::size_t k = 1; k < knots.size(); ++k) {
    Node node{.knot = knots[k]};
    const double station = node.knot.station;
    const bool last = k + 1 == knots.size();
    const double limit = last ? station - 1e-7 : station + near;
    for (; junction < track.size() && track[junction].station < limit; ++junction) {
      const double corner = track[junction].station;
      const Node& before = nodes.back();
      if (node.pinned || !is_sharp(track, junction)) continue;
      if (before.pinned && corner - before.foot.station < near) continue;
      if (last ? touches(node, junction) : corner > station - near) {
        pin(node, track, junction, corner);
      } else {
        const double time = time_nearest(before.knot, node.knot, track[junction].start, space);
        nodes.push_back(split(before, node, time, space));
        pin(nodes.back(), track, junction, corner);
      }
    }
    if (node.knot.marked && !node.pinned && !last) {
      pin(node, track, locate(track, station, junction - 1), station);
    }
    nodes.push_back(node);
  }
  return nodes;
}

double turn_of(const Knot& from, const Knot& to) {
  return angle_between(from.velocity, to.velocity);
}

// Whether one leg from `from` to node `last` would do for the nodes from `first` on.
bool one_leg_fits(const Knot& from, const std::vector<Node>& nodes, std::size_t first,
                  std::size_t last, double longest, const Space& space) {
  Knot to = nodes[last].knot;
  for (std::size_t i = first; i < last; ++i) to.duration += nodes[i].knot.duration;
  if (to.duration > longest || turn_of(from, to) > kWidestTurn) return false;
  const Leg leg = leg_between(from, to, space);
  double time = 0;
  for (std::size_t i = first; i < last; ++i) {
    const Knot& knot = nodes[i].knot;
    time += knot.duration;
    const double misfit = squared(leg.from(time).d1 - knot.velocity);
    if (misfit > kSpeedMisfit * kSpeedMisfit * squared(knot.velocity)) return false;
  }
  return true;
}

void add_leg(Node end, const Space& space, Window& window) {
  std::vector<Node>& nodes = window.nodes;
  const double unit = window.corner_time;
  const double turn = turn_of(nodes.back().knot, end.knot);
  int parts = static_cast<int>(
      std::min(turn / kWidestTurn + 0.7, end.knot.duration / (kShortestLeg * unit)));
  for (; parts > 1; --parts)
    nodes.push_back(split(nodes.back(), end, end.knot.duration / parts, space));

  // Beside a corner the axes need a knot at which to start and finish their swing.
  if (nodes.back().pinned && end.knot.duration > 2 * kSettleLeg * unit) {
    nodes.push_back(split(nodes.back(), end, kSettleLeg * unit, space));
  }
  if (end.pinned && end.knot.duration > 2 * kSettleLeg * unit) {
    nodes.push_back(split(nodes.back(), end, end.knot.duration - kSettleLeg * unit, space));
  }
  nodes.push_back(end);
}

void set_corridors(const Track& track, std::size_t segment, std::vector<Node>& nodes) {
  std::size_t from = 0;
  for (std::size_t to = 1; to < nodes.size(); ++to) {
    if (!nodes[to].pinned && to + 1 < nodes.size()) continue;
    segment = locate(track, nodes[from].knot.station + kBeside, segment);
    const Corridor corridor{
        &track, segment,
        std::max(segment, locate(track, nodes[to].knot.station - kBeside, segment))};
    for (std::size_t i = from; i <= to; ++i) {
      Node& node = nodes[i];
      if (i > from) node.corridor = corridor;
      segment = locate(track, node.knot.station, segment);
      if (!node.pinned) node.foot = corridor.foot_of(node.knot.position, segment);
    }
    from = to;
  }
}

// Each leg takes its way from the program. An axis that rests may creep on as it came, and turns
// round in the last leg before it goes back.
void set_ways(int axis, const Track& track, std::vector<Node>& nodes) {
  double way = 0;
  std::size_t segment = nodes[0].foot.segment;
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    const double from = nodes[i - 1].foot.station + kBeside;
    const double to = nodes[i].foot.station - kBeside;
    int turns = 0;
    bool moved = false;
    segment = locate(track, from, segment);
    for (std::size_t s = segment; s < track.size() && track[s].station < to; ++s) {
      for (const double station : {from, to}) {
        const double x = std::clamp(station - track[s].station, 0.0, track[s].length);
        const double slope = track[s].at(x).d1[axis];
        if (std::abs(slope) < kNoSlope) continue;
        const double now = slope > 0 ? 1 : -1;
        for (std::size_t k = 1; way == 0 && k < i; ++k) nodes[k].way[axis] = now;
        if (now == -way) moved ? ++turns : nodes[i - 1].way[axis] = 0;
        way = now;
        moved = true;
      }
    }
    nodes[i].way[axis] = turns > 0 ? 0 : way;
  }
}

}  // namespace

double corner_time(const Space& space, std::span<const int> axes, double tolerance) {
  double time = 10 * kShortestRow;
  for (const int axis : axes) {
    time = std::max({time, std::sqrt(4 * tolerance / space.acceleration[axis]),
                     std::cbrt(12 * tolerance / space.jerk[axis])});
  }
  return time;
}

Knot knot_within(const Knot& from, const Knot& to, double time, const Space& space) {
  time = whole_time(time);
  const Curve here = leg_between(from, to, space).from(time);
  const double gone = norm(here.p - from.position);
  const double share = gone / (gone + norm(to.position - here.p) + 1e-300);
  return {here.p, here.d1, here.d2, time, to.feed, std::lerp(from.station, to.station, share)};
}

void place_nodes(std::span<const Knot> knots, const Track& track, std::size_t segment,
                 const Space& space, Window& window) {
  const std::vector<Node> all = pinned_nodes(knots, track, segment, space, window.tolerance);
  const double shortest = kShortestLeg * window.corner_time;

  const auto needed = [&](std::size_t i) { return all[i].pinned || i + 1 == all.size(); };
  const auto too_near_next = [&](std::size_t i) {
    double time = 0;
    while (time < shortest) {
      time += all[++i].knot.duration;
      if (needed(i)) break;
    }
    return time < shortest;
  };

  window.nodes.assign(1, all[0]);
  std::size_t first = 1;
  double time = 0;
  double feed = kUnlimited;
  for (std::size_t i = 1; i < all.size(); ++i) {
    time += all[i].knot.duration;
    feed = std::min(feed, all[i].knot.feed);
    if (!needed(i) &&
        ((time < shortest && all[i + 1].knot.duration < 4 * shortest) || too_near_next(i) ||
         one_leg_fits(window.nodes.back().knot, all, first, i + 1,
                      kLongestMerge * window.corner_time, space))) {
      continue;
    }
    Node node = all[i];
    node.knot.duration = time;
    node.knot.feed = feed;
    add_leg(node, space, window);
    first = i + 1;
    time = 0;
    feed = kUnlimited;
  }
  set_corridors(track, segment, window.nodes);
  for (const int axis : window.axes) {
    if (has_axis(space.slack, axis)) set_ways(axis, track, window.nodes);
  }
}

}  // namespace quadrant::path
