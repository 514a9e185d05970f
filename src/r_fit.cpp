#include "control/sums.h"
#include "control/truncated.h"
#include "linalg/cholesky.h"
#include "linalg/general_solve.h"
#include "r_bridge.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

namespace {

// Making a value of a column costs about as much as this many multiplications in a product.
constexpr Index kColumnCost = 40;

Index count_draws(const std::vector<Rows>& segments) {
  Index total = 0;
  for (const Rows& rows : segments) total += rows.count;
  return total;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_cross_sums(SEXP left, int p, SEXP right, SEXP segments, int n, SEXP weight,
                          int batch, int threads) {
  const auto& columns = from_handle<Columns>(right);
  const SumPlan plan = read_plan(segments, n, weight, batch);
  const Rcpp::NumericVector sums = zero_array({p, columns.size, plan.folds});
  const Rcpp::NumericVector batches = zero_array({count_batches(plan), columns.size});
  const Index work = count_draws(plan.segments) * columns.size * (p + kColumnCost);
  Team team = r_team(threads_for(work, threads));
  cross_sums(left == R_NilValue ? nullptr : &from_handle<Columns>(left), p, columns, plan, team,
             numbers(sums), panel(batches));
  return Rcpp::List::create(Rcpp::Named("sums") = sums, Rcpp::Named("batches") = batches);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_own_sums(SEXP source, int each, SEXP segments, int n, SEXP weight, int batch,
                        int threads) {
  const auto& columns = from_handle<Columns>(source);
  const SumPlan plan = read_plan(segments, n, weight, batch);
  const Rcpp::NumericVector sums =
      zero_array({each, each + 1, (columns.size - 1) / (each + 1), plan.folds});
  const Rcpp::NumericVector batches = zero_array({count_batches(plan), columns.size});
  Team team = r_team(threads_for(count_draws(plan.segments) * columns.size * kColumnCost, threads));
  own_sums(columns, each, plan, team, numbers(sums), panel(batches));
  return Rcpp::List::create(Rcpp::Named("sums") = sums, Rcpp::Named("batches") = batches);
}

// `own` is empty, or has the first of each output's own columns, counted from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_add_fitted(SEXP values, bool in_place, SEXP source, SEXP coefficients,
                                   const std::vector<int>& own, const std::vector<int>& picked,
                                   SEXP segments, int n, int threads) {
  const auto& columns = from_handle<Columns>(source);
  const Index outputs = length(picked);
  Rcpp::NumericVector result = writable(values, in_place);
  const Index size = own.empty() ? columns.size : count_rows(coefficients);
  const Index work = count_rows(values) * (size * outputs + columns.size * kColumnCost);
  Team team = r_team(threads_for(work, threads));
  add_fitted(columns, read_segments(segments), n, from_zero(picked),
             {numbers(coefficients, size * outputs), size, from_zero(own)}, team, panel(result));
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_gather(SEXP source, SEXP segment_table, int threads) {
  const auto& columns = from_handle<Columns>(source);
  const std::vector<Rows> segments = read_segments(segment_table);
  const Index total = count_draws(segments);
  Rcpp::NumericVector result = new_array({total, columns.size});
  Team team = r_team(threads_for(total * columns.size * kColumnCost, threads));
  gather(columns, segments, team, panel(result));
  return result;
}

// The upper triangle of the result is U, where gram = U'U.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_cholesky(SEXP gram, int threads) {
  Rcpp::NumericVector factor = writable(gram);
  Team team = r_team(threads);
  factor_cholesky(count_rows(gram), panel(factor), &team);
  return factor;
}

// `sums` is a Gram matrix with right-hand sides beside it.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_solve_leading(SEXP sums, int threads) {
  const Index size = count_rows(sums);
  const Index outputs = count_columns(sums) - size;
  const Rcpp::NumericVector factor = cpp_cholesky(sums, threads);
  Rcpp::NumericVector solution = new_array({size, outputs});
  copy_panel(size, outputs, panel(factor).from(0, size), panel(solution));
  solve_cholesky(size, outputs, panel(factor), panel(solution));
  return solution;
}

// solve(a, b). LAPACK's leaves OpenBLAS's threads spinning for 0.1 s, on the cores that ours need.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_solve(SEXP a, SEXP b) {
  const Index size = count_rows(b);
  Rcpp::NumericVector solution = writable(b);
  solve_invertible(size, count_columns(b), numbers(a, size * size), numbers(solution));
  return solution;
}

// a b, several times faster than the reference BLAS.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_product(SEXP a, SEXP b) {
  const Index inner = count_columns(a);
  const Index outputs = count_columns(b);
  Rcpp::NumericVector result = zero_array({count_rows(a), outputs});
  simd().combine(count_rows(a), inner, outputs, panel(a), {numbers(b, inner * outputs), inner},
                 panel(result));
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_solve_lags(SEXP level, const std::vector<int>& chains, int n, int lags,
                                   SEXP gram, SEXP sums, int threads) {
  Rcpp::NumericVector fits = writable(sums);
  Team team = r_team(threads);
  solve_lags(from_handle<Columns>(level), from_zero(chains), n, lags, count_columns(sums) / lags,
             numbers(gram), team, numbers(fits));
  return fits;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_solve_times(SEXP level, SEXP response, const std::vector<int>& chains,
                                    int n, int threads) {
  const auto& left = from_handle<Columns>(level);
  const auto& right = from_handle<Columns>(response);
  Rcpp::NumericVector table = new_array({n, left.size, right.size});
  Team team = r_team(threads);
  solve_times(left, right, from_zero(chains), n, team, panel(table));
  return table;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_future_sums(SEXP values, SEXP weight, int lags) {
  const Index n = Rf_xlength(weight);
  Rcpp::NumericVector sums = new_array({count_rows(values), count_columns(values)});
  for (Index start = 0; start < sums.size(); start += n) {
    future_sums(n, lags, numbers(weight), numbers(values) + start, numbers(sums) + start);
  }
  return sums;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_subtract_martingale(SEXP values, bool in_place, SEXP level, SEXP increment,
                                   SEXP table, bool by_lag, SEXP segments, SEXP weight,
                                   int threads) {
  const Index n = Rf_xlength(weight);
  const Index chains = count_rows(values) / n;
  const Index outputs = count_columns(values);
  const Rcpp::NumericVector residual = writable(values, in_place);
  const Rcpp::NumericVector edge = new_array({chains, outputs});
  const Rcpp::NumericVector edge_square = new_array({outputs});
  Team team = r_team(threads);
  subtract_martingale(from_handle<Columns>(level), from_handle<Columns>(increment),
                      {numbers(table), count_rows(table), outputs, by_lag}, read_segments(segments),
                      n, chains, numbers(weight), team, panel(residual), panel(edge),
                      numbers(edge_square));
  return Rcpp::List::create(Rcpp::Named("values") = residual, Rcpp::Named("edge") = edge,
                            Rcpp::Named("edge_square") = edge_square);
}
