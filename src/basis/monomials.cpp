#include "basis/monomials.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace vrmcmc {
namespace {

// Runs p[k+1] = (y p[k] - weight(k) p[k-1]) / weight(k+1), with y = slope x + shift.
template <typename Weight>
void three_term(Index rows, Index degree, const double* x, double slope, double shift,
                const Weight& weight, Panel out) {
  for (Index k = 0; k < degree; ++k) {
    const double inverse = 1.0 / weight(static_cast<double>(k + 1));
    const double* const previous = column_or_ones(out, k - 1);
    std::fill_n(out[k], rows, 0.0);
    simd().add_product(rows, slope * inverse, x, previous, out[k]);
    simd().add_scaled(rows, shift * inverse, previous, out[k]);
    if (k == 0) continue;
    simd().add_scaled(rows, -weight(static_cast<double>(k)) * inverse, column_or_ones(out, k - 2),
                      out[k]);
  }
}

}  // namespace

std::vector<Monomial> link_monomials(Index depth, Index count, const int* variables) {
  std::map<std::vector<int>, Index> place{{{}, kOne}};
  std::vector<Monomial> monomials;
  for (Index j = 0; j < count; ++j) {
    const int* const begin = variables + j * depth;
    const std::vector<int> word(begin, std::find(begin, begin + depth, 0));
    Monomial monomial{{}, kOne, length(word)};
    for (auto run = word.begin(); run != word.end();) {
      const auto end = std::upper_bound(run, word.end(), *run);
      std::vector<int> lowered = word;
      lowered.erase(lowered.begin() + (run - word.begin()));
      monomial.factors.push_back({*run - 1, end - run, place.at(lowered)});
      monomial.without_last = place.at({word.begin(), run});
      run = end;
    }
    place[word] = j;
    monomials.push_back(monomial);
  }
  return monomials;
}

const double* column_or_ones(ConstPanel panel, Index column) {
  static const std::vector<double> ones(kBlockRows, 1.0);
  return column == kOne ? ones.data() : panel[column];
}

void tensor_products(Index rows, const std::vector<Monomial>& monomials, Index depth,
                     ConstPanel table, Panel out) {
  for (Index j = 0; j < length(monomials); ++j) {
    const Factor& last = monomials[j].factors.back();
    simd().multiply(rows, table[last.variable * depth + last.power - 1],
                    column_or_ones(out, monomials[j].without_last), out[j]);
  }
}

void hermite(Index rows, Index degree, const double* x, Panel out) {
  three_term(
      rows, degree, x, 1.0, 0.0, [](double k) { return std::sqrt(k); }, out);
}

void shifted_legendre(Index rows, Index degree, const double* x, Panel out) {
  three_term(
      rows, degree, x, 2.0, -1.0, [](double k) { return k / std::sqrt(4 * k * k - 1); }, out);
}

}  // namespace vrmcmc
