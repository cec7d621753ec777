// Nonlinear least squares, by the method of Levenberg and Marquardt.
#pragma once

#include <Eigen/Core>
#include <functional>

namespace quadrant {

using Residuals = std::function<Eigen::VectorXd(const Eigen::VectorXd& parameters)>;

// Moves `parameters`, which should be logarithms or else of about unit scale, to the nearest
// minimum. Returns the sum of the squared residuals there.
double least_squares(const Residuals& residuals, Eigen::VectorXd& parameters);

}  // namespace quadrant
