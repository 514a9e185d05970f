#include <cmath>

#include "basis/polynomial.h"

namespace vrmcmc {

HermiteProjection::HermiteProjection(std::vector<Monomial> monomials, Index dim, Index noise_dim,
                                     Index bound)
    : monomials_(std::move(monomials)),
      degree_(monomials_.back().degree),
      bound_(std::min(bound, degree_)),
      hermite_(noise_dim * bound_),
      moments_(degree_ + 1),
      partial_sums_(dim * degree_),
      derivatives_((degree_ + 1) * length(monomials_)) {}

void HermiteProjection::operator()(Index rows, ConstPanel mean, const MatrixField& loading,
                                   ConstPanel noise, ConstPanel expected, Panel out) {
  const Index size = length(monomials_);
  for (Index j = 0; j < loading.width; ++j) {
    hermite(rows, bound_, noise[j], hermite_.panel().from(0, j * bound_));
  }
  if (loading.diagonal) {
    factorised(rows, mean, loading, out);
    add_panel(rows, size, -1.0, expected, out);
    return;
  }
  fill_panel(rows, size, 0.0, out);
  copy_panel(rows, size, expected, derivatives_.panel());
  std::vector<Index> orders(loading.width, 0);
  add_terms_above(rows, loading, orders, 0, 0, out);
}

// With independent noise the sum over multi-indices is a product of one-dimensional sums, of
// E[H_k(Z) (m + s Z)^j] = s^k j! / ((j - k)! sqrt(k!)) M_{j-k} times H_k, where
// M_j = E (m + s Z)^j.
void HermiteProjection::factorised(Index rows, ConstPanel mean, const MatrixField& loading,
                                   Panel out) {
  const Panel moment = moments_.panel();  // column j - 1 holds M_j
  double* const power = moment[degree_];
  for (Index i = 0; i < loading.height; ++i) {
    const double* const s = loading.at(i, i);
    const Panel sum = partial_sums_.panel().from(0, i * degree_);
    simd().multiply(rows, s, s, power);
    for (Index j = 1; j <= degree_; ++j) {
      simd().multiply(rows, mean[i], column_or_ones(moment, j - 2), moment[j - 1]);
      if (j == 1) continue;
      simd().add_product(rows, static_cast<double>(j - 1), power, column_or_ones(moment, j - 3),
                         moment[j - 1]);
    }
    copy_panel(rows, degree_, moment, sum);
    std::fill_n(power, rows, 1.0);
    double root_factorial = 1.0;
    for (Index k = 1; k <= bound_; ++k) {
      double* const scaled_hermite = hermite_.panel()[i * bound_ + k - 1];
      simd().multiply(rows, power, s, power);
      simd().multiply(rows, power, scaled_hermite, scaled_hermite);
      root_factorial *= std::sqrt(static_cast<double>(k));
      double choose = 1.0;
      for (Index j = k; j <= degree_; ++j) {
        simd().add_product(rows, choose * root_factorial, scaled_hermite,
                           column_or_ones(moment, j - k - 1), sum[j - 1]);
        choose *= static_cast<double>(j + 1) / static_cast<double>(j + 1 - k);
      }
    }
  }
  tensor_products(rows, monomials_, degree_, partial_sums_.panel(), out);
}

// With correlated noise a_k = E[d^k psi] / sqrt(k!), differentiating in the noise. It vanishes
// above the degree, so this walks only the k of total order up to the degree.
// NOLINTNEXTLINE(misc-no-recursion): the depth is the degree
void HermiteProjection::add_terms_above(Index rows, const MatrixField& loading,
                                        std::vector<Index>& orders, Index level, Index first,
                                        Panel out) {
  const Index size = length(monomials_);
  const ConstPanel current = derivatives_.panel().from(0, level * size);
  const Panel next = derivatives_.panel().from(0, (level + 1) * size);
  for (Index j = first; j < loading.width; ++j) {
    if (orders[j] == bound_) continue;
    const double norm = 1.0 / std::sqrt(static_cast<double>(++orders[j]));
    fill_panel(rows, size, 0.0, next);
    for (Index m = 0; m < size; ++m) {
      if (monomials_[m].degree <= level) continue;
      for (const Factor& factor : monomials_[m].factors) {
        simd().add_product(rows, norm * static_cast<double>(factor.power),
                           loading.at(factor.variable, j), column_or_ones(current, factor.lowered),
                           next[m]);
      }
    }
    double* const product = moments_.panel()[0];
    std::fill_n(product, rows, 1.0);
    for (Index i = 0; i <= j; ++i) {
      if (orders[i] == 0) continue;
      simd().multiply(rows, product, hermite_.panel()[i * bound_ + orders[i] - 1], product);
    }
    for (Index m = 0; m < size; ++m) simd().add_product(rows, 1.0, product, next[m], out[m]);
    if (level + 1 < degree_) add_terms_above(rows, loading, orders, level + 1, j, out);
    --orders[j];
  }
}

}  // namespace vrmcmc
