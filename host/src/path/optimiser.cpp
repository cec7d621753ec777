// A primal-dual interior-point method. The unknowns are the knots' states and the legs' durations,
// the cost is the total time, and every limit is a bound on a linear form.
#include "host/src/path/optimiser.hpp"

#include <algorithm>
#include <cmath>

#include "host/src/path/bound.hpp"
#include "host/src/path/chain_solver.hpp"
#include "host/src/path/linear_form.hpp"
#include "host/src/path/move_geometry.hpp"

namespace quadrant::path {
namespace {

// The share of each limit that is aimed at, by order, so that a near answer is a sound one.
constexpr std::array<double, 4> kAims{0.975, 1 - 3e-4, 1 - 1e-3, 1 - 4e-3};
constexpr double kSoundShare = 0.99;  // of the tolerance
constexpr double kPrecision = 0.008;  // likewise

// The barrier's weight, as a share of a leg's duration.
constexpr double kFirstBarrier = 0.01;
constexpr double kLastBarrier = 2e-4;
constexpr double kBarrierFall = 0.25;  // in one whole step

constexpr double kLongestStride = 0.5;  // of a duration, in one step
constexpr double kToBoundary = 0.95;
constexpr double kSampleSpacing = 0.2;  // of the corner time
constexpr double kJammedStride = 0.1;   // after a shorter one, the bounds are loosened
constexpr double kJammedRoom = 0.05;
constexpr int kMostSteps = 80;
constexpr int kFirstSteps = 2;       // are short anyway, since they start far from the central path
constexpr double kGoodStride = 0.5;  // a step this long at the last barrier counts as settled
constexpr double kDampingRise = 2;   // with each further one, so that the knots come to rest
constexpr double kMostLoosenedDamping = 4;  // times the first

// An excess of 1 uses up the room between an aim and its limit. A box keeps some of that room for
// rounding. A position has only half a per cent, since the path between samples needs the rest.
constexpr double kBoxRoom = 0.8;
constexpr double kPerPositionRoom = 200;

// A ball's centre slides along the path. This much is left of its curvature that way, which keeps
// the Hessian positive definite.
constexpr double kSlidingCurvature = 1e-3;

// A leg that leaves the tolerance between its samples has its balls narrowed by a little more than
// it strays, so that once is usually enough, but never by so much that the start is lost.
constexpr double kNarrowingGain = 1.2;
constexpr double kNarrowingMargin = 0.02;  // of the tolerance
constexpr double kLeastNarrowedShare = 0.7;
constexpr double kMostRoomAfterNarrowing = 0.1;

// Of its top speed: how fast an axis with backlash may go against its way. It has to be above zero,
// or one that is at rest at the end of a window would leave the method no room.
constexpr double kBackSpeed = 1e-7;

// Weaving about the path would drag a knife sideways. A leg that adds more degrees is narrowed.
constexpr double kMostSlant = 0.7;

constexpr double kOverhang = 0.02;  // of a leg: this much past a junction, it is still straight
constexpr int kMostSamplesForNoHull = 3;  // a straight leg that needs more is bounded by its hull
constexpr int kUsualSamples = 6;          // only for reserving memory
constexpr double kNoWeight = 1e-6;        // a smaller weight in a linear form is rounding

// A leg's block is dense, so its work grows with the square of its unknowns. This many of them,
// squared, take about a microsecond, and the rest of the leg takes half of one.
constexpr double kSquaredUnknownsPerWork = 25;
constexpr double kLeastWorkPerLeg = 0.5;

// `M` states at each knot, for each of `D` axes.
template <int M, int D>
class Optimiser {
 public:
  Optimiser(Window& window, const Space& space)
      : window_(window), space_(space), nodes_(window.nodes), solver_(nodes_.size() - 1) {
    std::copy_n(window.axes.begin(), D, axes_.begin());
    const std::array<Vec, 4> limits{Vec{}, space.velocity, space.acceleration, space.jerk};
    for (int order = 1; order < 4; ++order) {
      for (int i = 0; i < D; ++i)
        per_limit_[order][i] = 1 / (kAims[order] * limits[order][axes_[i]]);
    }
    constraints_.reserve(nodes_.size() * linear_forms(M == 3, kUsualSamples).size());
    bounds_.reserve(nodes_.size() * M * M * 2 * (D + 1));
    for (std::size_t leg = 0; leg + 1 < nodes_.size(); ++leg) add_leg(leg);
  }

  Outcome run(const std::function<bool()>& wanted) {
    constexpr double kWorkPerLeg = (M * D) * (M * D) / kSquaredUnknownsPerWork + kLeastWorkPerLeg;
    Outcome outcome;
    for (int step = 0; step < kMostSteps && !wanted(); ++step) {
      outcome.work += kWorkPerLeg * static_cast<double>(legs_.size());
      worst_ = 0;
      for (std::size_t leg = 0; leg < legs_.size(); ++leg) {
        const double worst_before = worst_;
        if (!assemble(leg)) {
          outcome.hardest = leg;
          return outcome;
        }
        if (worst_ > worst_before) outcome.hardest = leg;
      }
      if (settled_ > 0 && worst_ < 1) {
        if (narrow()) continue;
        outcome.sound = obeys();
        if (outcome.sound || worst_ == 0) break;
      }
      const double stride = take_step(solver_.substitute());
      if (!(stride > 0)) break;
      if (stride < kJammedStride && step > kFirstSteps) loosen(kJammedRoom);
      if (barrier_ == kLastBarrier && stride > kGoodStride && ++settled_ > 1)
        damping_ *= kDampingRise;
      barrier_ = std::max(kLastBarrier, barrier_ * std::lerp(1.0, kBarrierFall, stride));
    }
    return outcome;
  }

 private:
  using Solver = ChainSolver<M * D>;
  using Small = std::array<double, D>;
  static constexpr int kStates = 2 * M;
  static constexpr int kPairs = (D * (D + 1) / 2 + 1) & ~1;

  static constexpr double kDamping = M == 3 ? 1 : 0.6;

  // Three rows with a jerk limit and one without, each well above the shortest.
  static constexpr double kShortestLeg = (M == 3 ? 12 : 5) * kShortestRow;

  // A linear form on one leg. It may be held inside a ball, and inside a box.
  struct Constraint {
    const LinearForm* form = nullptr;
    bool ball = false;
    bool box = false;
    std::size_t bounds = 0;  // where its own start: the ball's, then two for each axis
    std::size_t segment = 0;
    double per_radius = 0;
    std::array<double, kStates> weights{};
    Small by_duration{};
    Small offset{};     // from the ball's centre, in radii
    Small direction{};  // in which the centre slides
  };

  struct LegState {
    std::size_t first_constraint = 0;
    std::size_t end_constraint = 0;
    std::size_t duration_bound = 0;
    double weight = 0;  // of its barrier, in seconds
    double radius = 0;
    double farthest = 0;  // of its samples from the path, squared
  };

  // The barrier's second-order model in one constraint, by pairs of axes.
  struct Model {
    std::array<double, kPairs> hessian{};
    Small gradient{};
  };

  // The same in all of a leg's unknowns.
  struct LegModel {
    std::array<std::array<double, kPairs>, kStates*(kStates + 1) / 2> hessian{};
    std::array<Small, kStates> gradient{};
    std::array<Small, kStates> with_time{};
    double time_gradient = 0;
    double time_hessian = 0;
  };

  static constexpr int pair(int i, int j) {
    if (i > j) std::swap(i, j);
    return i == j ? i : D + j * (j - 1) / 2 + i;
  }
  static constexpr int unknown(int state, int axis) {
    return state * D + axis + (state < M ? 0 : 1);
  }
  static Vec& state(Knot& knot, int m) {
    return m == 0 ? knot.position : m == 1 ? knot.velocity : knot.acceleration;
  }

  // Whether a linear form reads only a fixed knot, which may be nearer its limit than the aim.
  bool is_fixed(const LinearForm& form, std::size_t leg) const {
    for (int end = 0; end < 2; ++end) {
      const auto& other = form.weights[1 - end];
      const bool reads_other =
          std::abs(other[0]) + std::abs(other[1]) + std::abs(other[2]) > kNoWeight;
      if (leg + end != (end == 0 ? 0 : nodes_.size() - 1) || reads_other) continue;
      if (form.time == 0) return true;
      if (form.order == 0) return false;
      const Vec velocity = nodes_[leg + end].knot.velocity / kAims[1];
      return norm(space_.linear * velocity) > nodes_[leg + 1].knot.feed ||
             largest(abs(velocity) - space_.velocity) > 0;
    }
    return false;
  }

  void add_leg(std::size_t leg) {
    const Knot& from = nodes_[leg].knot;
    const Knot& to = nodes_[leg + 1].knot;
    const double unit = window_.corner_time;
    LegState own{.first_constraint = constraints_.size(),
                 .duration_bound = bounds_.size(),
                 .weight = std::clamp(to.duration, unit / 2, 2 * unit),
                 .radius = kAims[0] * window_.tolerance};
    bounds_.emplace_back();

    const Track& track = *nodes_[leg + 1].corridor.track;
    const double reach = kOverhang * (to.station - from.station);
    const std::size_t segment = locate(track, from.station + reach, nodes_[leg].foot.segment);
    const bool straight =
        !track[segment].is_arc() && track[segment].end_station() > to.station - reach;
    const int samples = static_cast<int>(
        std::clamp<double>(to.duration / (kSampleSpacing * unit) + 1, 2, kMostSamples));
    for (const LinearForm& form :
         linear_forms(M == 3, straight && samples > kMostSamplesForNoHull ? 0 : samples)) {
      if (is_fixed(form, leg)) continue;
      Constraint constraint{
          .form = &form, .ball = form.order == 0, .box = form.order > 1, .bounds = bounds_.size()};
      if (form.order == 0) {
        constraint.segment = locate(track, std::lerp(from.station, to.station, form.time), segment);
      } else if (form.order == 1) {
        const double feed = form.time == 0 ? std::min(from.feed, to.feed) : to.feed;
        constraint.per_radius = 1 / (kAims[1] * feed);
        constraint.ball = feed < kUnlimited;
        for (const int axis : axes_) {
          constraint.box = constraint.box || space_.velocity[axis] < feed ||
                           space_.linear[axis] == 0 || nodes_[leg + 1].way[axis] != 0 ||
                           nodes_[leg].way[axis] != 0;
        }
      }
      bounds_.resize(bounds_.size() + (constraint.ball ? 1 : 0) + (constraint.box ? 2 * D : 0));
      constraints_.push_back(constraint);
    }
    own.end_constraint = constraints_.size();
    legs_.push_back(own);
  }

  // The centre of a position's ball: its corner, or the nearest point of the path.
  Foot centre_of(std::size_t leg, Constraint& constraint, const Vec& position) {
    Node& node = nodes_[leg];
    LegState& own = legs_[leg];
    const bool at_knot = constraint.form->time == 0;
    const Foot foot = at_knot && node.pinned
                          ? node.foot
                          : nodes_[leg + 1].corridor.foot_of(position, constraint.segment);
    const double distance = squared(position - foot.point);
    constraint.segment = foot.segment;
    constraint.per_radius =
        1 / (at_knot ? std::min(own.radius, legs_[leg - 1].radius) : own.radius);
    own.farthest = std::max(own.farthest, distance);
    if (at_knot) {
      node.foot = foot;
      legs_[leg - 1].farthest = std::max(legs_[leg - 1].farthest, distance);
    }
    return foot;
  }

  void linearise_ball(std::size_t leg, Constraint& constraint, const Vec& value, double barrier,
                      Model& model) {
    const int order = constraint.form->order;
    const Foot centre =
        order == 0 ? centre_of(leg, constraint, value) : Foot{value - space_.linear * value};
    const double per_radius = constraint.per_radius;
    const Vec offset = per_radius * (value - centre.point);
    const double excess = (squared(offset) - 1) / 2;
    worst_ = std::max(worst_, excess * (order == 0 ? kPerPositionRoom : 1 / (1 - kAims[1])));
    Bound& bound = bounds_[constraint.bounds];
    const auto [gradient, hessian] = bound.linearise(excess, barrier);
    for (int i = 0; i < D; ++i) {
      constraint.offset[i] = offset[axes_[i]];
      constraint.direction[i] = centre.direction[axes_[i]];
      model.gradient[i] = gradient * per_radius * constraint.offset[i];
      for (int j = 0; j <= i; ++j) {
        const double round = (i == j ? 1 : 0) - constraint.direction[i] * constraint.direction[j] *
                                                    (1 - kSlidingCurvature);
        model.hessian[pair(i, j)] =
            per_radius * per_radius *
            (hessian * constraint.offset[i] * constraint.offset[j] + bound.multiplier() * round);
      }
    }
  }

  void linearise_box(std::size_t leg, const Constraint& constraint, const Vec& value,
                     double barrier, Model& model) {
    const int order = constraint.form->order;
    Bound* bound = &bounds_[constraint.bounds + (constraint.ball ? 1 : 0)];
    double most = 0;
    for (int i = 0; i < D; ++i, bound += 2) {
      const double per_limit = per_limit_[order][i];
      const double share = value[axes_[i]] * per_limit;
      most = larger(most, std::abs(share));
      double way = order == 1 ? nodes_[leg + 1].way[axes_[i]] : 0;
      if (order == 1 && way == 0 && constraint.form->time == 0) way = nodes_[leg].way[axes_[i]];
      if (way != 0) worst_ = std::max(worst_, -way * share / (2 * kBackSpeed));
      const Bound::Derivatives up = bound[0].linearise(share - (way < 0 ? kBackSpeed : 1), barrier);
      const Bound::Derivatives down =
          bound[1].linearise(-share - (way > 0 ? kBackSpeed : 1), barrier);
      model.gradient[i] += (up.gradient - down.gradient) * per_limit;
      model.hessian[i] += (up.hessian + down.hessian) * per_limit * per_limit;
    }
    if (most > 1) worst_ = std::max(worst_, (most - 1) / (kBoxRoom * (1 - kAims[order])));
  }

  // Works out a constraint's weights and its derivative by the duration, and returns its value.
  // The second position in `states` is relative to the first; `powers` are h⁻³ to h².
  Vec evaluate(Constraint& constraint, const std::array<Vec, kStates>& states,
               const std::array<double, 6>& powers) const {
    const LinearForm& form = *constraint.form;
    Vec value;
    Vec by_duration;
    for (int m = 0; m < M; ++m) {
      const double power = powers[3 + m - form.order];
      constraint.weights[m] = form.weights[0][m] * power;
      constraint.weights[M + m] = form.weights[1][m] * power;
      Vec term = constraint.weights[M + m] * states[M + m];
      if (m > 0) term += constraint.weights[m] * states[m];
      value += term;
      by_duration += ((m - form.order) * powers[2]) * term;
    }
    for (int i = 0; i < D; ++i) constraint.by_duration[i] = by_duration[axes_[i]];
    return form.order == 0 ? value + states[0] : value;
  }

  static void add_model(const Constraint& constraint, const Model& model, LegModel& sum) {
    Small product{};
    for (int i = 0; i < D; ++i) {
      for (int j = 0; j < D; ++j)
        product[i] += model.hessian[pair(i, j)] * constraint.by_duration[j];
      sum.time_hessian += product[i] * constraint.by_duration[i];
      sum.time_gradient += model.gradient[i] * constraint.by_duration[i];
    }
    for (int k = 0, n = 0; k < kStates; ++k) {
      const double weight = constraint.weights[k];
      for (int i = 0; i < D; ++i) {
        sum.gradient[k][i] += weight * model.gradient[i];
        sum.with_time[k][i] += weight * product[i];
      }
      for (int l = k; l < kStates; ++l, ++n) {
        const double both = weight * constraint.weights[l];
        for (int p = 0; p < kPairs; ++p) sum.hessian[n][p] += both * model.hessian[p];
      }
    }
  }

  static typename Solver::Block block_of(const LegModel& sum) {
    constexpr int kTime = Solver::kDuration;
    typename Solver::Block block{};
    block[kTime][kTime] = sum.time_hessian;
    block[kTime][Solver::kSize] = -sum.time_gradient;
    for (int k = 0, n = 0; k < kStates; ++k) {
      for (int i = 0; i < D; ++i) {
        const int row = unknown(k, i);
        block[row][Solver::kSize] = -sum.gradient[k][i];
        block[std::min(row, kTime)][std::max(row, kTime)] = sum.with_time[k][i];
      }
      for (int l = k; l < kStates; ++l, ++n) {
        for (int i = 0; i < D; ++i) {
          for (int j = 0; j < D; ++j)
            block[unknown(k, i)][unknown(l, j)] = sum.hessian[n][pair(i, j)];
        }
      }
    }
    return block;
  }

  // The model leaves out that a linear form multiplies velocities by the duration, and that the
  // path curves away from a knot that slides along it. Damping keeps steps short enough for both.
  void damp(const std::array<Vec, kStates>& states, double h, typename Solver::Block& block) const {
    const double per_speed = 2 / (squared(states[1]) + squared(states[M + 1]) + 1e-30);
    block[Solver::kDuration][Solver::kDuration] += damping_ / h;
    for (const int end : {0, M}) {
      const Vec slowness = per_speed * states[end + 1];
      for (int i = 0; i < D; ++i) {
        block[unknown(end + 1, i)][unknown(end + 1, i)] += damping_ * h * per_speed;
        for (int j = 0; j < D; ++j) {
          block[unknown(end, i)][unknown(end, j)] +=
              damping_ / h * slowness[axes_[i]] * slowness[axes_[j]];
        }
      }
    }
  }

  bool assemble(std::size_t leg) {
    LegState& own = legs_[leg];
    own.farthest = 0;
    const double h = nodes_[leg + 1].knot.duration;
    const double per_h = 1 / h;
    const std::array<double, 6> powers{per_h * per_h * per_h, per_h * per_h, per_h, 1, h, h * h};
    std::array<Vec, kStates> states;
    for (int k = 0; k < kStates; ++k) states[k] = state(nodes_[leg + k / M].knot, k % M);
    states[M] = states[M] - states[0];

    const double barrier = barrier_ * own.weight;
    const Bound::Derivatives shortest =
        bounds_[own.duration_bound].linearise((kShortestLeg - h) / own.weight, barrier);
    LegModel sum{.time_gradient = 1 - shortest.gradient / own.weight,
                 .time_hessian = shortest.hessian / (own.weight * own.weight)};
    for (std::size_t r = own.first_constraint; r < own.end_constraint; ++r) {
      Constraint& constraint = constraints_[r];
      const Vec value = evaluate(constraint, states, powers);
      Model model;
      if (constraint.ball) linearise_ball(leg, constraint, value, barrier, model);
      if (constraint.box) linearise_box(leg, constraint, value, barrier, model);
      add_model(constraint, model, sum);
    }
    typename Solver::Block block = block_of(sum);
    damp(states, h, block);
    return solver_.eliminate(leg, block);
  }

  void aim_leg(std::size_t leg, const typename Solver::Solution& step, RatioTest& ratios) {
    const LegState& own = legs_[leg];
    const double barrier = barrier_ * own.weight;
    const double longer = step[Solver::kDuration];
    bounds_[own.duration_bound].aim(-longer / own.weight, 0, barrier, ratios);
    ratios.slack =
        larger(ratios.slack, std::abs(longer) / (kLongestStride * nodes_[leg + 1].knot.duration));
    for (std::size_t r = own.first_constraint; r < own.end_constraint; ++r) {
      const Constraint& constraint = constraints_[r];
      Small change;
      for (int i = 0; i < D; ++i) {
        change[i] = constraint.by_duration[i] * longer;
        for (int k = 0; k < kStates; ++k) change[i] += constraint.weights[k] * step[unknown(k, i)];
      }
      Bound* bound = &bounds_[constraint.bounds];
      if (constraint.ball) {
        double outward = 0;
        double along = 0;
        double size = 0;
        for (int i = 0; i < D; ++i) {
          double moved = change[i] * constraint.per_radius;
          if (constraint.form->order > 0) moved *= space_.linear[axes_[i]];
          outward += constraint.offset[i] * moved;
          along += constraint.direction[i] * moved;
          size += moved * moved;
        }
        (bound++)->aim(outward, (size - along * along) / 2, barrier, ratios);
      }
      for (int i = 0; i < D && constraint.box; ++i) {
        const double share = change[i] * per_limit_[constraint.form->order][i];
        (bound++)->aim(share, 0, barrier, ratios);
        (bound++)->aim(-share, 0, barrier, ratios);
      }
    }
  }

  // Returns the share of the Newton step that was taken.
  double take_step(const std::vector<typename Solver::Solution>& steps) {
    RatioTest ratios{kToBoundary, kToBoundary};
    for (std::size_t leg = 0; leg < legs_.size(); ++leg) aim_leg(leg, steps[leg], ratios);
    const double stride = kToBoundary / ratios.slack;
    for (Bound& bound : bounds_) bound.step(stride, kToBoundary / ratios.multiplier);
    for (std::size_t leg = 0; leg < legs_.size(); ++leg) {
      Knot& knot = nodes_[leg + 1].knot;
      knot.duration = whole_time(knot.duration + stride * steps[leg][Solver::kDuration]);
      if (!(knot.duration > 0)) return 0;
      for (int m = 0; m < M; ++m) {
        for (int i = 0; i < D; ++i)
          state(knot, m)[axes_[i]] += stride * steps[leg][unknown(M + m, i)];
      }
    }
    return stride;
  }

  bool obeys() const {
    for (std::size_t leg = 0; leg < legs_.size(); ++leg) {
      const Knot& to = nodes_[leg + 1].knot;
      if (to.duration < kShortestLeg / 2 ||
          !obeys_limits(leg_between(nodes_[leg].knot, to, space_), to.feed, space_, false)) {
        return false;
      }
    }
    return true;
  }

  // Gives narrower balls to the legs that leave the tolerance between their samples. Returns
  // whether any did.
  bool narrow() {
    const double tolerance = window_.tolerance;
    double most = 0;
    for (std::size_t leg = 0; leg < legs_.size(); ++leg) {
      const Node& from = nodes_[leg];
      const Node& to = nodes_[leg + 1];
      const Leg motion = leg_between(from.knot, to.knot, space_);
      double beyond = to.corridor.distance(motion, from.foot, to.foot, kPrecision * tolerance) -
                      kSoundShare * tolerance;
      if (space_.knife >= 0) {
        const double slant =
            added_slant(motion, to.knot.duration, *to.corridor.track, from.foot, to.foot, space_);
        if (slant > kMostSlant)
          beyond = std::max(beyond, legs_[leg].radius * (1 - kMostSlant / slant));
      }
      if (beyond < -kPrecision * tolerance / 2) continue;
      LegState& own = legs_[leg];
      const double cut = kNarrowingGain * beyond + kNarrowingMargin * tolerance;
      own.radius =
          std::clamp(std::sqrt(own.farthest) - cut, kLeastNarrowedShare * own.radius, own.radius);
      if (beyond > 0) most = std::max(most, cut / tolerance);
    }
    if (most > 0) loosen(std::min(most / 2, kMostRoomAfterNarrowing));
    return most > 0;
  }

  // An interior-point method cannot move far from a boundary that it is pressed against.
  void loosen(double room) {
    for (Bound& bound : bounds_) bound.loosen(room);
    barrier_ = std::max(barrier_, room * kFirstBarrier);
    damping_ = std::min(damping_, kMostLoosenedDamping * kDamping);
    settled_ = 0;
  }

  Window& window_;
  const Space& space_;
  std::vector<Node>& nodes_;
  std::array<int, D> axes_{};
  std::array<Small, 4> per_limit_{};
  std::vector<LegState> legs_;
  std::vector<Constraint> constraints_;
  std::vector<Bound> bounds_;
  Solver solver_;
  double barrier_ = kFirstBarrier;
  double damping_ = kDamping;
  double worst_ = 0;  // excess, where 1 uses up the room between an aim and its limit
  int settled_ = 0;   // good steps at the last barrier
};

template <int M>
Outcome optimise_with(Window& window, const Space& space, const std::function<bool()>& wanted) {
  if (window.axes.size() == 1) return Optimiser<M, 1>(window, space).run(wanted);
  if (window.axes.size() == 2) return Optimiser<M, 2>(window, space).run(wanted);
  if (window.axes.size() == 3) return Optimiser<M, 3>(window, space).run(wanted);
  return Optimiser<M, 4>(window, space).run(wanted);
}

}  // namespace

Outcome optimise(Window& window, const Space& space, const std::function<bool()>& wanted) {
  return space.smooth ? optimise_with<3>(window, space, wanted)
                      : optimise_with<2>(window, space, wanted);
}

}  // namespace quadrant::path
