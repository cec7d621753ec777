#include "host/src/tune/least_squares.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

namespace quadrant {
namespace {

constexpr int kMostIterations = 60;
constexpr int kMostRetreats = 12;
constexpr double kDifferenceStep = 1e-6;
constexpr double kLongestStep = 1;  // of any one parameter
constexpr double kConverged = 1e-5;

}  // namespace

double least_squares(const Residuals& residuals, Eigen::VectorXd& parameters) {
  Eigen::VectorXd left = residuals(parameters);
  Eigen::MatrixXd jacobian(left.size(), parameters.size());
  double caution = 1e-3;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    for (Eigen::Index i = 0; i < parameters.size(); ++i) {
      Eigen::VectorXd moved = parameters;
      moved[i] += kDifferenceStep;
      jacobian.col(i) = (residuals(moved) - left) / kDifferenceStep;
    }
    const Eigen::MatrixXd normal = jacobian.transpose() * jacobian;
    const Eigen::VectorXd gradient = jacobian.transpose() * left;
    const double before = left.squaredNorm();
    for (int retreat = 0; retreat < kMostRetreats; ++retreat) {
      Eigen::MatrixXd damped = normal;
      damped.diagonal().array() += caution * (normal.diagonal().array() + 1);
      const Eigen::VectorXd step = damped.ldlt().solve(gradient);
      const Eigen::VectorXd trial =
          parameters - step.cwiseMax(-kLongestStep).cwiseMin(kLongestStep);
      const Eigen::VectorXd trial_left = residuals(trial);
      if (trial_left.squaredNorm() < before) {
        parameters = trial;
        left = trial_left;
        caution /= 5;
        break;
      }
      caution *= 5;
    }
    if (!(left.squaredNorm() < (1 - kConverged) * before)) break;
  }
  return left.squaredNorm();
}

}  // namespace quadrant
