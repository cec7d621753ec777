// Least squares throughout. The periods come one at a time, from the spectrum of what is left.
#include "host/src/calibrate/screw_fit.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include "host/src/motion/cyclic.hpp"
#include "host/src/motion/trim_splines.hpp"

namespace quadrant {
namespace {

using Track = std::vector<TrackPoint>;
using Numbers = std::vector<double>;

constexpr double kTurn = 2 * std::numbers::pi;
constexpr std::size_t kMostHarmonics = 6;
constexpr int kHighestHarmonic = 6;
constexpr std::size_t kTrendIntervals = 10;
constexpr std::size_t kMostIntervals = 80;
constexpr std::size_t kPointsForAKnot = 16;
constexpr double kStepsInAPeak = 5;
constexpr double kPastAPatch = 1.3;

// Among thousands of frequencies, noise alone reaches about four.
constexpr double kPeakOverNoise = 5.5;

// Holds a knot that has no points near it in line with its neighbours.
constexpr double kStiffness = 1e-4;

ScrewFit solve(const Track& track, const Numbers& knots, const Numbers& frequencies) {
  const auto count = std::ssize(knots);
  const auto size = 2 * count + 2 * std::ssize(frequencies);
  Eigen::MatrixXd normal = Eigen::MatrixXd::Zero(size, size);
  Eigen::VectorXd moments = Eigen::VectorXd::Zero(size);
  std::vector<std::pair<Eigen::Index, double>> terms;
  const auto add = [&](double value) {
    for (const auto& [row, weight] : terms) {
      moments[row] += weight * value;
      for (const auto& [column, other] : terms) normal(row, column) += weight * other;
    }
  };
  for (const auto& [motor, slide, direction] : track) {
    const auto high = std::clamp(std::ranges::upper_bound(knots, slide) - knots.begin(),
                                 std::ptrdiff_t{1}, count - 1);
    const double share = (slide - knots[high - 1]) / (knots[high] - knots[high - 1]);
    const auto column = high + (direction > 0 ? 0 : count);
    terms = {{column - 1, 1 - share}, {column, share}};
    for (Eigen::Index i = 0; i < std::ssize(frequencies); ++i) {
      const double angle = kTurn * frequencies[i] * motor;
      terms.insert(terms.end(),
                   {{2 * (count + i), std::sin(angle)}, {2 * (count + i) + 1, std::cos(angle)}});
    }
    add(motor - slide);
  }
  for (Eigen::Index i = 1; i + 1 < 2 * count; ++i) {
    if (i == count - 1 || i == count) continue;
    terms = {{i - 1, kStiffness}, {i, -2 * kStiffness}, {i + 1, kStiffness}};
    add(0);
  }
  // What either could explain is left to the table.
  normal.diagonal().tail(size - 2 * count).array() +=
      kStiffness * static_cast<double>(track.size());

  const Eigen::VectorXd values = normal.ldlt().solve(moments);
  ScrewFit fit;
  for (Eigen::Index i = 0; i < count; ++i)
    fit.table.push_back({knots[i], values[i], values[count + i]});
  for (Eigen::Index i = 0; i < std::ssize(frequencies); ++i) {
    const std::complex<double> wave(values[2 * (count + i)], values[2 * (count + i) + 1]);
    fit.harmonics.push_back({1 / frequencies[i], std::abs(wave), 360 * std::arg(wave) / kTurn});
  }
  double squares = 0;
  for (const TrackPoint& point : track) squares += std::pow(fit.residual(point), 2);
  fit.scatter = std::sqrt(
      squares / static_cast<double>(std::max<std::ptrdiff_t>(std::ssize(track) - size, 1)));
  fit.noise =
      fit.scatter * std::sqrt(4.0 * static_cast<double>(count) / static_cast<double>(track.size()));
  return fit;
}

// Where `score` is highest, if it has one peak within `reach` of `middle`.
template <class Score>
double peak_near(double middle, double reach, Score score) {
  constexpr double kGolden = std::numbers::phi - 1;
  double outer = middle - reach;
  double other = middle + reach;
  double best = std::lerp(outer, other, kGolden);
  double highest = score(best);
  for (int step = 0; step < 18; ++step) {
    const double trial = std::lerp(other, outer, kGolden);
    if (const double value = score(trial); value > highest) {
      other = std::exchange(best, trial);
      highest = value;
    } else {
      outer = std::exchange(other, trial);
    }
  }
  return best;
}

// The frequency, from `lowest` in `count` steps, that has the most of what the fit leaves.
double strongest_frequency(const Track& track, const ScrewFit& fit, double lowest, double step,
                           std::size_t count) {
  std::vector<std::complex<double>> sums(count);
  for (const TrackPoint& point : track) {
    std::complex<double> wave = fit.residual(point) * std::polar(1.0, kTurn * lowest * point.motor);
    const std::complex<double> turn = std::polar(1.0, kTurn * step * point.motor);
    for (std::complex<double>& sum : sums) {
      sum += wave;
      wave = {wave.real() * turn.real() - wave.imag() * turn.imag(),
              wave.real() * turn.imag() + wave.imag() * turn.real()};
    }
  }
  const auto peak = std::ranges::max_element(sums, {}, [](auto sum) { return std::norm(sum); });
  return lowest + step * static_cast<double>(peak - sums.begin());
}

// Makes those that are nearly multiples of one turn exactly so. The first is the best known.
void join_harmonics(Numbers& frequencies, double tolerance) {
  const double first = frequencies.front();
  double turn = first;
  for (const double frequency : frequencies) {
    const double order = std::round(first / frequency);
    if (order >= 1 && order <= kHighestHarmonic &&
        std::abs(first / order - frequency) < tolerance) {
      turn = std::min(turn, first / order);
    }
  }
  for (double& frequency : frequencies) {
    const double multiple = turn * std::round(frequency / turn);
    if (std::abs(multiple - frequency) < tolerance) frequency = multiple;
  }
}

// A worn patch also makes a peak in the spectrum, but a screw's turn shows all along it.
bool is_everywhere(const Track& track, const ScrewFit& without, const Harmonic& harmonic) {
  constexpr int kParts = 3;
  constexpr double kLeastShare = 0.25;
  const double from = without.table.front().position;
  const double length = without.table.back().position - from;
  const std::vector<Harmonic> alone{harmonic};
  std::array<double, kParts> excess{};
  for (const TrackPoint& point : track) {
    const int part =
        std::clamp(static_cast<int>((point.slide - from) / length * kParts), 0, kParts - 1);
    const double wave = cyclic_at(alone, point.motor);
    excess[part] += (without.residual(point) - kLeastShare * wave) * wave;
  }
  return std::ranges::min(excess) > 0;
}

Numbers even_knots(double from, double to, std::size_t intervals) {
  Numbers knots;
  for (std::size_t i = 0; i <= intervals; ++i) {
    knots.push_back(std::lerp(from, to, static_cast<double>(i) / static_cast<double>(intervals)));
  }
  return knots;
}

Numbers find_frequencies(const Track& track, const ScrewSearch& search) {
  const double length = search.knots.back() - search.knots.front();
  const Numbers trend = even_knots(search.knots.front(), search.knots.back(),
                                   std::min(search.knots.size() - 1, kTrendIntervals));
  const double step = 1 / (kStepsInAPeak * length);
  double lowest = 1 / longest_period(search.knots);
  const auto steps = [&] { return (1 / search.shortest_period - lowest) / step - 2; };

  Numbers found;
  const auto refine = [&](std::size_t i) {
    found[i] = peak_near(found[i], step, [&, trial = found](double frequency) mutable {
      trial[i] = frequency;
      return -solve(track, trend, trial).scatter;
    });
  };
  ScrewFit fit = solve(track, trend, found);
  while (steps() >= 1 && found.size() < kMostHarmonics) {
    const double frequency =
        strongest_frequency(track, fit, lowest, step, static_cast<std::size_t>(steps()));
    if (std::ranges::any_of(found,
                            [&](double old) { return std::abs(old - frequency) * length < 1; }))
      break;
    found.push_back(frequency);
    refine(found.size() - 1);
    ScrewFit with = solve(track, trend, found);
    const double error = with.scatter * std::sqrt(2 / static_cast<double>(track.size()));
    const bool clear =
        with.harmonics.back().amplitude >= std::max(search.least, kPeakOverNoise * error);
    if (clear && is_everywhere(track, fit, with.harmonics.back())) {
      fit = std::move(with);
      continue;
    }
    found.pop_back();
    if (!clear) break;
    lowest = kPastAPatch * frequency;
  }
  if (found.size() < 2) return found;
  refine(0);
  join_harmonics(found, step);
  std::ranges::sort(found);
  return found;
}

Numbers halved(const Numbers& knots) {
  Numbers finer{knots.front()};
  for (std::size_t i = 1; i < knots.size(); ++i) {
    finer.insert(finer.end(), {(knots[i - 1] + knots[i]) / 2, knots[i]});
  }
  return finer;
}

}  // namespace

double ScrewFit::residual(const TrackPoint& point) const {
  const ScrewPoint trim = screw_at(table, point.slide);
  return point.motor - point.slide - (point.direction > 0 ? trim.forward : trim.reverse) -
         cyclic_at(harmonics, point.motor);
}

double longest_period(const Numbers& knots) {
  const auto intervals = std::clamp<std::size_t>(knots.size() - 1, 2, kTrendIntervals);
  return 1.05 * (knots.back() - knots.front()) / static_cast<double>(intervals);
}

ScrewFit fit_screw(Track track, const ScrewSearch& search) {
  // The table is level beyond its ends, so it says nothing of the points there.
  const double spare = 1e-3 * (search.knots.back() - search.knots.front());
  std::erase_if(track, [&](const TrackPoint& point) {
    return point.slide < search.knots.front() - spare || point.slide > search.knots.back() + spare;
  });
  const Numbers frequencies = find_frequencies(track, search);
  ScrewFit best = solve(track, search.knots, frequencies);

  // More knots have to explain more than noise would let them, and enough to matter.
  for (Numbers knots = halved(search.knots);
       knots.size() <= kMostIntervals + 1 && knots.size() * kPointsForAKnot <= track.size();
       knots = halved(knots)) {
    ScrewFit finer = solve(track, knots, frequencies);
    const double gain = std::pow(best.scatter, 2) - std::pow(finer.scatter, 2);
    if (gain > std::pow(std::max(search.least, 2 * finer.noise), 2)) best = std::move(finer);
  }
  std::erase_if(best.harmonics,
                [&](const Harmonic& each) { return each.amplitude < search.least; });
  return best;
}

ScrewFit fit_table(const Track& track, const Numbers& knots, const std::vector<Harmonic>& known) {
  Track plain = track;
  for (TrackPoint& point : plain) point.motor -= cyclic_at(known, point.motor);
  ScrewFit fit = solve(plain, knots, {});
  fit.harmonics = known;
  return fit;
}

Track thinned(const Track& track, int most) {
  if (std::ssize(track) <= 2 * std::ptrdiff_t{most}) return track;
  const auto [low, high] = std::ranges::minmax(track, {}, &TrackPoint::motor);
  struct Sum {
    double motor = 0;
    double slide = 0;
    int count = 0;
  };
  std::vector<Sum> sums(2 * static_cast<std::size_t>(most));
  for (const auto& [motor, slide, direction] : track) {
    const auto bin = static_cast<int>((motor - low.motor) / (high.motor - low.motor) * most);
    Sum& sum = sums[2 * std::min(bin, most - 1) + (direction > 0 ? 1 : 0)];
    sum = {sum.motor + motor, sum.slide + slide, sum.count + 1};
  }
  Track means;
  for (std::size_t i = 0; i < sums.size(); ++i) {
    const auto [motor, slide, count] = sums[i];
    if (count > 0) means.push_back({motor / count, slide / count, i % 2 != 0 ? 1 : -1});
  }
  return means;
}

}  // namespace quadrant
