#include "control/kernel_columns.h"
#include "linalg/cholesky.h"
#include "r_bridge.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

// `shape` counts from 0, in the order of SteinKernel::Shape.
// [[Rcpp::export(rng = false)]]
SEXP cpp_stein_kernel_columns(SEXP draws, SEXP centres, int shape, double sigma, double smoothness,
                              int order) {
  const SteinKernel kernel{static_cast<SteinKernel::Shape>(shape), sigma, smoothness, order};
  return make_handle(stein_kernel_columns(from_handle<Columns>(draws), count_rows(centres),
                                          panel(centres), kernel),
                     draws, centres);
}

// [[Rcpp::export(rng = false)]]
double cpp_median_square_distance(SEXP points) {
  return median_square_distance(count_rows(points), count_columns(points), panel(points));
}

// Solves with the rising rows and columns `kept` of a kernel matrix, and gives zero elsewhere. A
// smooth kernel's matrix is often singular to rounding; then the smallest nugget that mends it is
// added to the diagonal.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_solve_kernel(SEXP matrix, const std::vector<int>& kept, SEXP right,
                                     int threads) {
  const ConstPanel whole = panel(matrix);
  const Index size = length(kept);
  const Index outputs = count_columns(right);
  const Rcpp::NumericVector memory = new_array({size, size + outputs});
  const Panel factor = panel(memory);
  Team team = r_team(threads);
  for (const double nugget : {0.0, 1e-11, 1e-8}) {
    team.run(size, [&](Index j) {
      const double* const column = whole[kept[j] - 1];
      for (Index i = 0; i <= j; ++i) factor[j][i] = column[kept[i] - 1];
      factor[j][j] *= 1.0 + nugget;
    });
    if (factor_cholesky(size, factor, &team, nugget < 1e-8) == size) break;
  }
  const ConstPanel sides = panel(right);
  for (Index j = 0; j < outputs; ++j) {
    for (Index i = 0; i < size; ++i) factor[size + j][i] = sides[j][kept[i] - 1];
  }
  solve_cholesky(size, outputs, factor, factor.from(0, size));
  Rcpp::NumericVector solution = zero_array({count_rows(right), outputs});
  const Panel out = panel(solution);
  for (Index j = 0; j < outputs; ++j) {
    for (Index i = 0; i < size; ++i) out[j][kept[i] - 1] = factor[size + j][i];
  }
  return solution;
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_bump_columns(SEXP draws, SEXP centres, SEXP log_height) {
  const Index count = count_rows(centres);
  return make_handle(
      bump_columns(from_handle<Columns>(draws), count, panel(centres), numbers(log_height, count)),
      draws, centres, log_height);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_legendre_columns(SEXP draws, const Rcpp::IntegerMatrix& orders) {
  return make_handle(legendre_columns(from_handle<Columns>(draws),
                                      link_monomials(orders.nrow(), orders.ncol(), orders.begin())),
                     draws);
}
