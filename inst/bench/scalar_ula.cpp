// ULA for binary regression as a plain scalar loop: what the vector kernels are measured against.
#include <Rcpp.h>

#include <cmath>
#include <vector>

// Each row of the design is a column of `rows`, times the sign of its response. The noise is drawn
// beforehand and the draws are not stored, so neither is counted against this loop.
// [[Rcpp::export]]
std::vector<double> scalar_ula(const Rcpp::NumericMatrix& rows,
                               const std::vector<double>& precision, std::vector<double> beta,
                               const Rcpp::NumericVector& noise, double step, bool probit) {
  const int dim = rows.nrow();
  const int count = rows.ncol();
  std::vector<double> gradient(dim);
  for (const double* z = noise.begin(); z != noise.end(); z += dim) {
    for (int j = 0; j < dim; ++j) gradient[j] = -precision[j] * beta[j];
    for (int i = 0; i < count; ++i) {
      const double* const x = rows.begin() + i * dim;
      double eta = 0.0;
      for (int j = 0; j < dim; ++j) eta += x[j] * beta[j];
      const double slope =
          probit ? 0.7978845608028654 * std::exp(-0.5 * eta * eta) / std::erfc(-eta * M_SQRT1_2)
                 : 1.0 / (1.0 + std::exp(eta));
      for (int j = 0; j < dim; ++j) gradient[j] += slope * x[j];
    }
    for (int j = 0; j < dim; ++j) beta[j] += 0.5 * step * gradient[j] + std::sqrt(step) * z[j];
  }
  return beta;
}
