// The fit maximises Whittle's likelihood, which is unbiased whether a spectrum is smooth or noisy.
#include "host/src/tune/peak_fit.hpp"

#include <algorithm>
#include <cmath>

#include "host/src/tune/least_squares.hpp"
#include "host/src/tune/mode_fit.hpp"

namespace quadrant {
namespace {

constexpr int kMostPeaks = 4;
constexpr std::size_t kFewestBands = 30;
constexpr double kPeakSignificance = 40;  // what a peak must take off the deviance
constexpr double kBelowBandCost = 100;
constexpr double kPeakOverNoise = 4;
constexpr double kLeastProminence = 2;  // of a peak's power over that of its flanks
constexpr double kClosestPeaks = 0.06;  // as a share of their frequency
constexpr double kSmoothing = 0.025;    // likewise, each way

// No resonance falls by this much in power from one side of so short a gap to the other, and stays
// there.
constexpr double kEdgeDrop = 10;
constexpr double kEdgeGap = 0.04;
constexpr double kLeastEdgeGap = 1;  // Hz
constexpr double kEdgeReach = 1.15;
constexpr double kLowestEnd = 20;  // Hz
constexpr double kStartReach = 1.5;

// A tone stands this far above the bands beside it.
constexpr double kToneHeight = 10;
constexpr std::ptrdiff_t kToneNeighbours = 4;
constexpr double kWidestTone = 0.03;

std::span<const Band> between(const std::vector<Band>& bands, double low, double high) {
  return {std::ranges::lower_bound(bands, low, {}, &Band::frequency),
          std::ranges::lower_bound(bands, high, {}, &Band::frequency)};
}

double drop(std::span<const Band> inside, std::span<const Band> outside) {
  if (inside.size() < 2 || outside.size() < 2) return 0;
  return std::ranges::min(inside, {}, &Band::power).power /
         std::ranges::max(outside, {}, &Band::power).power;
}

void flatten_tones(std::vector<Band>& bands) {
  for (std::ptrdiff_t i = kToneNeighbours; i + kToneNeighbours < std::ssize(bands); ++i) {
    const auto near = std::span(bands).subspan(i - kToneNeighbours, 2 * kToneNeighbours + 1);
    if (near.back().frequency > (1 + 2 * kWidestTone) * near.front().frequency) continue;
    std::vector<double> powers;
    for (const Band& band : near) powers.push_back(band.power);
    const double usual = quantile(powers, 0.5);
    if (bands[i].power > kToneHeight * usual) bands[i].power = usual;
  }
}

// noise + level·f^slope·|zeros/poles|², where each pair of poles or zeros has a gain of 1 at 0 Hz.
// The parameters are the logarithm of the noise, that of the level, the slope, and then those of
// the frequency and damping of a pole, a zero, a pole, and so on.
class PowerModel {
 public:
  static constexpr Eigen::Index kFirstPole = 3;

  explicit PowerModel(const Eigen::VectorXd& parameters)
      : slope_(parameters[2]), values_(parameters.array().exp()) {}

  double noise() const { return values_[0]; }

  double power(double frequency) const {
    double power = values_[1] * std::pow(frequency, slope_);
    for (Eigen::Index i = kFirstPole; i < values_.size(); i += 2) {
      const double factor = std::norm(quadratic(i, {0, frequency}));
      power *= is_pole(i) ? 1 / factor : factor;
    }
    return noise() + power;
  }

  double prominence(const Mode& mode) const {
    const double flank = 1 + std::max(2.5 * mode.damping, kClosestPeaks);
    return power(mode.frequency) /
           std::sqrt(power(mode.frequency * flank) * power(mode.frequency / flank));
  }

  // A mode's share is its term in the partial fractions.
  std::vector<Mode> modes() const {
    std::vector<Mode> modes;
    for (Eigen::Index i = kFirstPole; i < values_.size(); i += 4) {
      Mode mode{values_[i], values_[i + 1]};
      if (!(mode.damping <= kMostModeDamping)) continue;
      const std::complex pole =
          mode.frequency * std::complex(-mode.damping, std::sqrt(1 - mode.damping * mode.damping));
      for (Eigen::Index other = kFirstPole; other < values_.size(); other += 2) {
        if (other == i) continue;
        const double factor = std::abs(quadratic(other, pole));
        mode.share *= is_pole(other) ? 1 / factor : factor;
      }
      modes.push_back(mode);
    }
    return modes;
  }

 private:
  static bool is_pole(Eigen::Index i) { return (i - kFirstPole) % 4 == 0; }

  std::complex<double> quadratic(Eigen::Index i, std::complex<double> s) const {
    s /= values_[i];
    return 1.0 + s * (2 * values_[i + 1] + s);
  }

  double slope_;
  Eigen::VectorXd values_;
};

Eigen::VectorXd deviances(const std::vector<Band>& bands, const Eigen::VectorXd& parameters) {
  const PowerModel model(parameters);
  Eigen::VectorXd left(std::ssize(bands) + 1);
  for (Eigen::Index k = 0; k < std::ssize(bands); ++k) {
    const double excess = bands[k].power / model.power(bands[k].frequency) - 1;
    const double deviance = 2 * bands[k].bins * (excess - std::log1p(excess));
    left[k] = std::copysign(std::sqrt(std::max(deviance, 0.0)), excess);
  }
  // A pole or zero below the band would stand in for the slope, and so falsify the shares.
  double& below = left[std::ssize(bands)] = 0;
  for (Eigen::Index i = PowerModel::kFirstPole; i < parameters.size(); i += 2) {
    below += kBelowBandCost * std::max(std::log(bands.front().frequency) - parameters[i], 0.0);
  }
  return left;
}

// Where the bands stand highest over `expected`, and by what factor.
template <typename Expected>
Band highest_over(const std::vector<Band>& bands, const Expected& expected) {
  Band highest;
  for (const Band& centre : bands) {
    Band sum;
    for (const Band& band :
         between(bands, (1 - kSmoothing) * centre.frequency, (1 + kSmoothing) * centre.frequency)) {
      sum.power += band.power / expected(band.frequency);
      sum.bins += 1;
    }
    if (sum.power / sum.bins > highest.power) highest = {centre.frequency, sum.power / sum.bins};
  }
  return highest;
}

bool has_twins(const std::vector<Mode>& modes) {
  for (std::size_t i = 0; i < modes.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (std::abs(std::log(modes[i].frequency / modes[j].frequency)) < kClosestPeaks) return true;
    }
  }
  return false;
}

class PeakFitter {
 public:
  explicit PeakFitter(const std::vector<Band>& bands) : bands_(bands) {
    std::vector<double> powers;
    powers.reserve(bands.size());
    for (const Band& band : bands) powers.push_back(band.power);
    log_noise_ = std::log(quantile(powers, 0.05) / 2);
    parameters_ = Eigen::Vector3d(log_noise_, std::log(quantile(powers, 0.5)), 0);
    deviance_ = refine(parameters_);
  }

  // Returns false if one more is not borne out.
  bool add_peak() {
    Eigen::VectorXd best;
    double least = deviance_;
    for (Eigen::VectorXd& trial : starts()) {
      const double deviance = refine(trial);
      if (!(deviance < least) || has_twins(PowerModel(trial).modes())) continue;
      least = deviance;
      best = trial;
    }
    const double dispersion = std::max(least / static_cast<double>(bands_.size()), 1.0);
    if (!(deviance_ - least > kPeakSignificance * dispersion)) return false;
    parameters_ = best;
    deviance_ = least;
    return true;
  }

  PowerModel model() const { return PowerModel(parameters_); }

 private:
  double refine(Eigen::VectorXd& parameters) const {
    return least_squares([&](const Eigen::VectorXd& at) { return deviances(bands_, at); },
                         parameters);
  }

  std::vector<Eigen::VectorXd> starts() const {
    std::vector<Eigen::VectorXd> starts;
    const Eigen::Index size = parameters_.size();
    if (size == PowerModel::kFirstPole) {
      constexpr double kDamping = 0.05;
      for (const double slope : {0, 2}) {
        const Band peak = highest_over(bands_, [&](double at) { return std::pow(at, slope); });
        starts.emplace_back(5) << log_noise_, std::log(peak.power * 4 * kDamping * kDamping), slope,
            std::log(peak.frequency), std::log(kDamping);
      }
      return starts;
    }
    // A pole under a zero that is damped more is a bump on what has been fitted so far.
    const PowerModel so_far = model();
    const Band bump = highest_over(bands_, [&](double at) { return so_far.power(at); });
    for (const double damping : {0.02, 0.1}) {
      starts.emplace_back(size + 4) << parameters_, std::log(bump.frequency),
          std::log(damping * std::sqrt(bump.power)), std::log(bump.frequency), std::log(damping);
    }
    return starts;
  }

  const std::vector<Band>& bands_;
  double log_noise_;
  Eigen::VectorXd parameters_;
  double deviance_;
};

}  // namespace

std::vector<Band> within_sweep(std::vector<Band> bands) {
  flatten_tones(bands);
  double low = 0;
  double high = kUnlimited;
  double start_drop = kEdgeDrop;
  double end_drop = kEdgeDrop;
  for (const Band& band : bands) {
    const double gap = std::max(kEdgeGap * band.frequency, kLeastEdgeGap);
    const double below = band.frequency - gap;
    const double above = band.frequency + gap;
    const double start = drop(between(bands, above, kStartReach * above), between(bands, 0, below));
    if (start > start_drop) std::tie(start_drop, low) = std::pair(start, above);
    const double end =
        drop(between(bands, below / kEdgeReach, below), between(bands, above, kUnlimited));
    if (end > end_drop && below > kLowestEnd) std::tie(end_drop, high) = std::pair(end, below);
  }
  std::erase_if(bands, [&](const Band& at) { return at.frequency < low || at.frequency > high; });
  return bands;
}

std::vector<Mode> fit_peaks(std::vector<Band> bands) {
  if (bands.size() < kFewestBands) return {};
  const double most = std::ranges::max(bands, {}, &Band::power).power;
  if (!(most > 0)) return {};
  for (Band& band : bands) band.power = band.power / most + 1e-12;

  PeakFitter fitter(bands);
  for (int peaks = 0; peaks < kMostPeaks && fitter.add_peak();) ++peaks;
  const PowerModel model = fitter.model();
  std::vector<Mode> modes = model.modes();
  std::erase_if(modes, [&](const Mode& mode) {
    return mode.frequency < bands.front().frequency || mode.frequency > bands.back().frequency ||
           mode.damping < kLeastModeDamping || model.prominence(mode) < kLeastProminence ||
           model.power(mode.frequency) < kPeakOverNoise * model.noise();
  });
  keep_strongest(modes);
  return modes;
}

}  // namespace quadrant
