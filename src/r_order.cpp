#include <algorithm>

#include "r_bridge.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

// The places, counted from 1, of the values that differ from the one before.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_distinct_places(SEXP values) {
  const double* const x = numbers(values);
  const Index size = Rf_xlength(values);
  std::vector<int> places;
  for (Index i = 0; i < size; ++i) {
    if (i == 0 || x[i] != x[i - 1]) places.push_back(static_cast<int>(i + 1));
  }
  return places;
}

// Whether each column takes exactly two values.
// [[Rcpp::export(rng = false)]]
std::vector<bool> cpp_two_valued(SEXP matrix) {
  std::vector<bool> result;
  for (Index j = 0; j < count_columns(matrix); ++j) {
    const double* const x = panel(matrix)[j];
    const double* const end = x + count_rows(matrix);
    const double* const other = std::find_if(x, end, [x](double value) { return value != *x; });
    result.push_back(other != end && std::all_of(other, end, [=](double value) {
                       return value == *x || value == *other;
                     }));
  }
  return result;
}

// A column per threshold: 1 where the value is at or below it.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_indicators(SEXP values, const std::vector<double>& thresholds) {
  const double* const x = numbers(values);
  const Index size = Rf_xlength(values);
  Rcpp::NumericVector result = new_array({size, length(thresholds)});
  for (Index j = 0; j < length(thresholds); ++j) {
    std::transform(x, x + size, panel(result)[j],
                   [top = thresholds[j]](double value) { return value <= top ? 1.0 : 0.0; });
  }
  return result;
}

// The values of two ranks, `rank` from either end, in each of the first `columns`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_outer_values(SEXP matrix, int columns, int rank, int threads) {
  const Index size = count_rows(matrix);
  const ConstPanel x{numbers(matrix), size};
  Rcpp::NumericVector result = new_array({columns, 2});
  const Panel out = panel(result);
  r_team(threads).run(columns, [=, copy = std::vector<double>()](Index j) mutable {
    copy.assign(x[j], x[j] + size);
    const auto low = copy.begin() + rank - 1;
    const auto high = copy.end() - rank;
    std::nth_element(copy.begin(), low, copy.end());
    out[0][j] = *low;
    std::nth_element(low, high, copy.end());
    out[1][j] = *high;
  });
  return result;
}
