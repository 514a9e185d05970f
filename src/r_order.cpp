#include <algorithm>

#include "r_bridge.h"
#include "summary/summary.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

// Each column's rising `order`, counted from 1, and how many `distinct` values it has.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_order(SEXP matrix, int threads) {
  const Index size = count_rows(matrix);
  const Index columns = count_columns(matrix);
  Rcpp::IntegerMatrix order = Rcpp::no_init(static_cast<int>(size), static_cast<int>(columns));
  const Rcpp::NumericVector distinct = zero_array({columns});
  r_team(threads).run(
      columns, [size, x = panel(matrix), out = order.begin(), counts = numbers(distinct)](Index j) {
        const std::vector<Ranked> draws = sorted_draws(size, x[j]);
        Index changes = 0;
        for (Index i = 0; i < size; ++i) {
          out[j * size + i] = draws[i].place + 1;
          changes += static_cast<Index>(i == 0 || draws[i].value != draws[i - 1].value);
        }
        counts[j] = static_cast<double>(changes);
      });
  return Rcpp::List::create(Rcpp::Named("order") = order, Rcpp::Named("distinct") = distinct);
}

// A quantile for each of `columns`, counted from 1. With `nearest` it is one of the draws.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_quantiles(SEXP matrix, const Rcpp::IntegerMatrix& order, SEXP weight,
                                  const std::vector<int>& columns, std::vector<double> levels,
                                  const std::vector<bool>& nearest) {
  const Index size = count_rows(matrix);
  for (Index i = 0; i < length(levels); ++i) {
    const Index first = (columns[i] - 1) * size;
    const OrderedDraws draws{size, numbers(matrix, first + size) + first,
                             optional_numbers(weight, size), order.begin() + first};
    levels[i] = quantile(draws, levels[i], nearest[i]);
  }
  return levels;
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

// For each of `columns`, counted from 1: 1 where it is at or below its threshold.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_indicators(SEXP matrix, const std::vector<int>& columns,
                                   const std::vector<double>& thresholds, int threads) {
  const Index size = count_rows(matrix);
  Rcpp::NumericVector result = new_array({size, length(columns)});
  r_team(threads_for(40 * result.size(), threads))
      .run(length(columns), [&, x = panel(matrix), out = panel(result)](Index j) {
        std::transform(x[columns[j] - 1], x[columns[j]], out[j],
                       [top = thresholds[j]](double value) { return value <= top ? 1.0 : 0.0; });
      });
  return result;
}
