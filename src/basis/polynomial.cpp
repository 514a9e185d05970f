// Each monomial is x_i times a smaller one, m, so everything follows by recursion.
#include "basis/polynomial.h"

namespace vrmcmc {

void Polynomial::values(Index rows, ConstPanel x, Panel out) const {
  for (Index j = 0; j < size(); ++j) {
    const Factor& last = monomials_[j].factors.back();
    simd().multiply(rows, x[last.variable], column_or_ones(out, last.lowered), out[j]);
  }
}

// out += sum over j of C_ij d_j m, with the monomials in d_j m read from `lower`.
void Polynomial::add_coupling(Index rows, const Factor& last, const MatrixField& covariance,
                              ConstPanel lower, double* out) const {
  if (last.lowered == kOne) return;
  for (const Factor& factor : monomials_[last.lowered].factors) {
    const double* const entry = covariance.at(last.variable, factor.variable);
    if (entry == nullptr) continue;
    simd().add_product(rows, static_cast<double>(factor.power), entry,
                       column_or_ones(lower, factor.lowered), out);
  }
}

// L(x_i m) = b_i m + x_i L m + sum_j C_ij d_j m
void Polynomial::generator(Index rows, ConstPanel x, ConstPanel drift,
                           const MatrixField& covariance, Panel scratch, Panel out) const {
  for (Index j = 0; j < size(); ++j) {
    const Factor& last = monomials_[j].factors.back();
    const double* const smaller = column_or_ones(scratch, last.lowered);
    if (monomials_[j].degree < monomials_.back().degree) {
      simd().multiply(rows, x[last.variable], smaller, scratch[j]);
    }
    simd().multiply(rows, drift[last.variable], smaller, out[j]);
    if (last.lowered == kOne) continue;
    simd().add_product(rows, 1.0, x[last.variable], out[last.lowered], out[j]);
    add_coupling(rows, last, covariance, scratch, out[j]);
  }
}

// E[x_i m] = mean_i E[m] + sum_j C_ij E[d_j m]
void Polynomial::expectation(Index rows, ConstPanel mean, const MatrixField& covariance,
                             Panel out) const {
  for (Index j = 0; j < size(); ++j) {
    const Factor& last = monomials_[j].factors.back();
    simd().multiply(rows, mean[last.variable], column_or_ones(out, last.lowered), out[j]);
    add_coupling(rows, last, covariance, out, out[j]);
  }
}

}  // namespace vrmcmc
