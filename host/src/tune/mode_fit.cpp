// The model is linear in all but its poles, so only they are searched for (variable projection).
#include "host/src/tune/mode_fit.hpp"

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <algorithm>
#include <cmath>

#include "host/src/tune/fourier.hpp"
#include "host/src/tune/least_squares.hpp"

namespace quadrant {
namespace {

constexpr int kMostPoles = 4;
constexpr std::size_t kFewestPoints = 30;
constexpr double kSearchStep = 1.025;
constexpr double kSearchDampings[] = {0.02, 0.12};
constexpr double kSignificance = 60;  // what a pole must take off χ², in units of the noise
constexpr double kLeastPeak = 0.5;    // of deflection over input, at a mode's frequency
constexpr double kUsualDamping = 0.05;
constexpr double kRidge = 1e-12;

// A tenth of the powers of Gaussian noise are under this share of their mean.
constexpr double kLowestTenth = 0.105;

// Poles are pairs of the logarithms of a frequency and a damping ratio. Here s is j times the
// frequency in Hz. Real parts lie above imaginary ones in each column.
class ModalModel {
 public:
  explicit ModalModel(const std::vector<FitPoint>& points)
      : points_(points),
        count_(std::ssize(points)),
        driven_(std::ranges::any_of(points, [](const FitPoint& at) { return at.input != 0.0; })),
        output_(2 * count_, 1),
        background_(2 * count_, driven_ ? 7 : 4) {
    for (Eigen::Index k = 0; k < count_; ++k) {
      const std::complex<double> s(0, points[k].frequency);
      const std::complex<double> u = points[k].input;
      put(output_, k, {points[k].output});
      // Drift, the ends of a sampled record, a wrong scale, a delay, and modes above the band.
      put(background_, k, {1.0, s, 1.0 / s, 1.0 / (s * s), u, s * u, s * s * u});
    }
  }

  bool driven() const { return driven_; }

  Eigen::VectorXd residuals(const Eigen::VectorXd& poles) const {
    const Eigen::MatrixXd all = columns(poles);
    return output_.col(0) - all * solve(all, output_.col(0));
  }

  // The one more pole that takes the most from the residuals of these.
  Eigen::Vector2d search(const Eigen::VectorXd& poles) const {
    const Eigen::VectorXd left = residuals(poles);
    const Eigen::MatrixXd all = columns(poles);
    const Eigen::MatrixXd basis =
        all.householderQr().householderQ() * Eigen::MatrixXd::Identity(all.rows(), all.cols());
    Eigen::Vector2d best = Eigen::Vector2d::Zero();
    double most = -1;
    const double lowest = points_.front().frequency;
    const double steps = std::log(points_.back().frequency / lowest) / std::log(kSearchStep);
    for (int step = 0; step <= steps; ++step) {
      for (const double damping : kSearchDampings) {
        const double frequency = lowest * std::pow(kSearchStep, step);
        Eigen::MatrixXd own = pole_columns(frequency, damping);
        own -= basis * (basis.transpose() * own);
        const double taken = (own * solve(own, left)).squaredNorm();
        if (!(taken > most)) continue;
        most = taken;
        best = {std::log(frequency), std::log(damping)};
      }
    }
    return best;
  }

  std::vector<Mode> modes(const Eigen::VectorXd& poles) const {
    const Eigen::VectorXd terms = solve(columns(poles), output_.col(0));
    std::vector<Mode> modes;
    for (Eigen::Index i = 0; i < poles.size() / 2; ++i) {
      Mode mode{std::exp(poles[2 * i]), std::exp(poles[2 * i + 1])};
      if (!(mode.damping <= kMostModeDamping)) continue;
      const std::complex pole(-mode.damping, std::sqrt(1 - mode.damping * mode.damping));
      const Eigen::Index last = background_.cols() + (i + 1) * per_pole() - 1;
      mode.share = std::abs(terms[last - 1] + terms[last] * mode.frequency * pole);
      if (!driven_) mode.share /= mode.frequency;
      modes.push_back(mode);
    }
    return modes;
  }

 private:
  Eigen::Index per_pole() const { return driven_ ? 4 : 2; }

  // Those of `values` that the matrix has columns for.
  void put(Eigen::MatrixXd& matrix, Eigen::Index k,
           std::initializer_list<std::complex<double>> values) const {
    for (Eigen::Index column = 0; column < matrix.cols(); ++column) {
      const std::complex<double> value = values.begin()[column] / points_[k].noise;
      matrix(k, column) = value.real();
      matrix(count_ + k, column) = value.imag();
    }
  }

  // Two for the ringing that the record begins and ends with, and two for the response.
  Eigen::MatrixXd pole_columns(double frequency, double damping) const {
    Eigen::MatrixXd own(2 * count_, per_pole());
    for (Eigen::Index k = 0; k < count_; ++k) {
      const std::complex<double> s(0, points_[k].frequency);
      const std::complex<double> below = s * s + frequency * (2 * damping * s + frequency);
      const std::complex<double> free = std::conj(below) / std::norm(below);
      const std::complex<double> forced = s * s * points_[k].input * free;
      put(own, k, {free, s * free, forced, s * forced});
    }
    return own;
  }

  Eigen::MatrixXd columns(const Eigen::VectorXd& poles) const {
    Eigen::MatrixXd all(2 * count_, background_.cols() + poles.size() / 2 * per_pole());
    all.leftCols(background_.cols()) = background_;
    for (Eigen::Index i = 0; i < poles.size() / 2; ++i) {
      all.middleCols(background_.cols() + i * per_pole(), per_pole()) =
          pole_columns(std::exp(poles[2 * i]), std::exp(poles[2 * i + 1]));
    }
    return all;
  }

  static Eigen::VectorXd solve(const Eigen::MatrixXd& columns, const Eigen::VectorXd& target) {
    Eigen::MatrixXd normal = columns.transpose() * columns;
    const Eigen::VectorXd scale = normal.diagonal().cwiseMax(1e-300).cwiseSqrt().cwiseInverse();
    normal = scale.asDiagonal() * normal * scale.asDiagonal();
    normal.diagonal().array() += kRidge;
    const Eigen::VectorXd moments = scale.cwiseProduct(columns.transpose() * target);
    return scale.cwiseProduct(normal.ldlt().solve(moments));
  }

  const std::vector<FitPoint>& points_;
  Eigen::Index count_;
  bool driven_;
  Eigen::MatrixXd output_;
  Eigen::MatrixXd background_;
};

double noise_energy(const Eigen::VectorXd& left) {
  const Eigen::Index count = left.size() / 2;
  std::vector<double> powers;
  powers.reserve(count);
  for (Eigen::Index k = 0; k < count; ++k) {
    powers.push_back(left[k] * left[k] + left[count + k] * left[count + k]);
  }
  return quantile(powers, 0.1) / kLowestTenth * static_cast<double>(count);
}

}  // namespace

ModeFit fit_modes(const std::vector<FitPoint>& points) {
  if (points.size() < kFewestPoints) return {};
  const ModalModel model(points);
  const Residuals residuals = [&](const Eigen::VectorXd& poles) { return model.residuals(poles); };
  Eigen::VectorXd poles;
  Eigen::VectorXd left = residuals(poles);
  const double whole = left.squaredNorm();
  for (int count = 0; count < kMostPoles; ++count) {
    Eigen::VectorXd more = poles;
    more.conservativeResize(poles.size() + 2);
    more.tail<2>() = model.search(poles);
    const double misfit = least_squares(residuals, more);
    const double noise = std::max(misfit / static_cast<double>(points.size()), 1.0);
    if (!(left.squaredNorm() - misfit > kSignificance * noise)) break;
    poles = more;
    left = residuals(poles);
  }

  ModeFit fit{model.modes(poles)};
  std::erase_if(fit.modes, [&](const Mode& mode) {
    const bool faint = mode.share < std::max(kLeastModeShare, 2 * mode.damping * kLeastPeak);
    return mode.frequency < points.front().frequency || mode.frequency > points.back().frequency ||
           (model.driven() ? faint : mode.damping < kLeastModeDamping);
  });
  keep_strongest(fit.modes);
  const double noise = std::min(noise_energy(left), left.squaredNorm());
  if (whole > noise) fit.unexplained = (left.squaredNorm() - noise) / (whole - noise);
  // What is under the points' stated noise does not count against a fit.
  fit.over_noise = left.squaredNorm() / std::max(noise, static_cast<double>(points.size()));
  return fit;
}

double highest_findable(const std::vector<FitPoint>& points) {
  for (auto top = points.rbegin(); top != points.rend(); ++top) {
    double evidence = 0;
    for (const FitPoint& point : points) {
      const double ratio = point.frequency / top->frequency;
      if (std::abs(ratio - 1) > kUsualDamping) continue;
      evidence += std::norm(point.input / (2 * kUsualDamping * point.noise));
    }
    if (evidence > kSignificance) return top->frequency;
  }
  return 0;
}

void keep_strongest(std::vector<Mode>& modes) {
  std::erase_if(modes, [](const Mode& mode) { return !std::isfinite(mode.share); });
  if (modes.empty()) return;
  std::ranges::sort(modes, std::greater(), &Mode::share);
  const double least = kLeastModeShare * modes.front().share;
  std::erase_if(modes, [&](const Mode& mode) { return mode.share <= least; });
}

}  // namespace quadrant
