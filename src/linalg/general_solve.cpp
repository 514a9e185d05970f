#include "linalg/general_solve.h"

#include <Eigen/LU>
#include <stdexcept>

namespace vrmcmc {
namespace {

// Sizes below this share of the largest are rounding error, and must not be scaled up.
constexpr double kNegligible = 1e-12;

Eigen::VectorXd inverse_sizes(const Eigen::VectorXd& size) {
  const double floor = kNegligible * size.maxCoeff();
  return size.unaryExpr([floor](double s) { return s > floor ? 1.0 / s : 0.0; });
}

}  // namespace

void solve_general(Index p, Index q, ConstPanel a, double* b) {
  const Eigen::MatrixXd matrix = Eigen::Map<const Eigen::MatrixXd>(a.data, a.stride, p).topRows(p);
  Eigen::Map<Eigen::MatrixXd> right(b, p, q);
  const Eigen::VectorXd row_scale = inverse_sizes(matrix.cwiseAbs().rowwise().maxCoeff());
  Eigen::MatrixXd balanced = row_scale.asDiagonal() * matrix;
  const Eigen::VectorXd column_scale = inverse_sizes(balanced.cwiseAbs().colwise().maxCoeff());
  balanced = balanced * column_scale.asDiagonal();
  Eigen::MatrixXd solution = row_scale.asDiagonal() * right;

  // Partial pivoting is several times faster, and enough unless a pivot collapses.
  const Eigen::PartialPivLU<Eigen::MatrixXd> quick(balanced);
  if ((quick.matrixLU().diagonal().array().abs() > 1e-8).all()) {
    solution = quick.solve(solution).eval();
  } else {
    Eigen::FullPivLU<Eigen::MatrixXd> careful(balanced);
    careful.setThreshold(kNegligible);
    solution = careful.solve(solution).eval();
  }
  right = column_scale.asDiagonal() * solution;
}

void solve_invertible(Index p, Index q, const double* a, double* b) {
  const Eigen::MatrixXd matrix = Eigen::Map<const Eigen::MatrixXd>(a, p, p);
  const Eigen::PartialPivLU<Eigen::MatrixXd> factors(matrix);
  if ((factors.matrixLU().diagonal().array() == 0.0).any())
    throw std::invalid_argument("The scale matrix is singular.");
  Eigen::Map<Eigen::MatrixXd> right(b, p, q);
  const Eigen::MatrixXd given = right;
  right = factors.solve(given).eval();
}

}  // namespace vrmcmc
