#include <array>
#include <cmath>
#include <numeric>

#include "r_bridge.h"
#include "summary/summary.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

namespace {

// Runs action(column, series) on threads, for a matrix whose chains are stacked.
template <typename Action>
void for_each_series(SEXP matrix, Index chains, Index threads, Action action) {
  const ConstPanel values = panel(matrix);
  const Index n = values.stride / chains;
  // Starting a thread costs as much as summarising some ten thousand draws.
  r_team(Rf_xlength(matrix) < 40'000 ? 1 : threads)
      .run(count_columns(matrix), [=](Index j) mutable {
        action(j, Series{values[j], n, chains});
      });
}

UlaPath ula_path(SEXP record, SEXP step, Index n, Index chain) {
  SEXP state = element(record, "state");
  const Index rows = count_rows(state);
  const Index dim = count_columns(state);
  const Index first = chain * (n + 2);
  const bool scheduled = Rf_xlength(step) > 1;
  const double* const log_density = optional_numbers(element(record, "log_density"), rows);
  return {n,
          dim,
          {numbers(state, (first + n + 2) * dim) + first, rows},
          {numbers(element(record, "score"), rows * dim) + first, rows},
          log_density != nullptr ? log_density + first : nullptr,
          numbers(step, scheduled ? n + 1 : 1),
          scheduled};
}

}  // namespace

// Rows: the mean and the standard deviation.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_moments(SEXP matrix, SEXP weight, int threads) {
  Rcpp::NumericVector result = new_array({2, count_columns(matrix)});
  const double* const w = optional_numbers(weight, count_rows(matrix));
  for_each_series(matrix, 1, threads, [w, out = panel(result)](Index j, const Series& series) {
    const Moments found = moments(series, w);
    out[j][0] = found.mean;
    out[j][1] = found.spread;
  });
  return result;
}

// (matrix - centre) / scale, times `row_factor` if given, plus `shift`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_rescale(SEXP matrix, bool in_place, SEXP centre, SEXP scale,
                                SEXP row_factor, SEXP shift, int threads) {
  const Index columns = count_columns(matrix);
  Rcpp::NumericVector result =
      in_place ? writable(matrix, true) : new_array({count_rows(matrix), columns});
  for_each_series(
      matrix, 1, threads,
      [out = panel(result), from = numbers(centre, columns), by = numbers(scale, columns),
       to = numbers(shift, columns),
       factor = optional_numbers(row_factor, count_rows(matrix))](Index j, const Series& series) {
        std::array<double, kBlockRows> gap{};
        for (Index first = 0; first < series.n; first += kBlockRows) {
          const Index rows = std::min(kBlockRows, series.n - first);
          simd().shift(rows, -from[j], series.values + first, gap.data());
          if (factor != nullptr) simd().multiply(rows, factor + first, gap.data(), gap.data());
          std::fill_n(out[j] + first, rows, to[j]);
          simd().add_scaled(rows, 1.0 / by[j], gap.data(), out[j] + first);
        }
      });
  return result;
}

// The row and column of the first value that is not finite, counted from 1; or nothing.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_first_not_finite(SEXP matrix) {
  const double* const begin = numbers(matrix);
  const double* const end = begin + Rf_xlength(matrix);
  const double* const found = std::find_if(begin, end, [](double x) { return !std::isfinite(x); });
  if (found == end) return {};
  const Index row = (found - begin) % count_rows(matrix);
  const Index column = (found - begin) / count_rows(matrix);
  return {static_cast<double>(row + 1), static_cast<double>(column + 1)};
}

// The `table` has a column per series, with the members of MeanSummary as its rows.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_summarise(SEXP matrix, int chains, SEXP weight, int time, SEXP shape, int batches,
                         int threads) {
  const Index columns = count_columns(matrix);
  const Rcpp::NumericVector table = new_array({4, columns});
  const Rcpp::NumericVector sums = new_array({static_cast<Index>(batches) * chains, columns});
  for_each_series(matrix, chains, threads,
                  [=, w = optional_numbers(weight, count_rows(matrix)), out = panel(table),
                   sums = panel(sums), shapes = numbers(shape, columns),
                   scratch = zeros(0)](Index j, const Series& series) mutable {
                    const MeanSummary found =
                        summarise_mean(series, w, time, shapes[j], batches, sums[j], scratch);
                    out[j][0] = found.moments.mean;
                    out[j][1] = found.moments.spread;
                    out[j][2] = found.sample_error;
                    out[j][3] = found.unseen_error;
                  });
  return Rcpp::List::create(Rcpp::Named("table") = table, Rcpp::Named("batch_sums") = sums);
}

// A column per series, with the members of Tail as its rows.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_fit_tails(SEXP matrix, SEXP weight, SEXP time, int threads) {
  Rcpp::NumericVector result = new_array({6, count_columns(matrix)});
  for_each_series(matrix, 1, threads,
                  [times = numbers(time, count_columns(matrix)),
                   w = optional_numbers(weight, count_rows(matrix)),
                   out = panel(result)](Index j, const Series& series) {
                    const Tail tail = fit_tail(series, w, times[j]);
                    const std::array<double, 6> row{tail.hill,       tail.bend,  tail.error,
                                                    tail.root_score, tail.score, tail.share};
                    std::copy(row.begin(), row.end(), out[j]);
                  });
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_rhat(SEXP matrix, int chains, int thin, SEXP normal_score, int threads) {
  Rcpp::NumericVector result = new_array({count_columns(matrix)});
  const Index draws = count_rows(matrix) / chains / thin / 2 * 2 * chains;
  for_each_series(matrix, chains, threads,
                  [thin, out = numbers(result), score = numbers(normal_score, 2 * draws - 1)](
                      Index j, const Series& series) { out[j] = rank_rhat(series, thin, score); });
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_tail_index(SEXP state, SEXP score, int count, int threads) {
  Rcpp::NumericVector result = new_array({count_columns(state)});
  for_each_series(state, 1, threads,
                  [count, out = numbers(result), s = optional_numbers(score, Rf_xlength(state))](
                      Index j, const Series& series) {
                    out[j] = tail_index(series.n, series.values,
                                        s != nullptr ? s + j * series.n : nullptr, count);
                  });
  return result;
}

// Rows: the standard score and the side.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_largest_flux(SEXP state, SEXP score, SEXP weight, int threads) {
  Rcpp::NumericVector result = new_array({2, count_columns(state)});
  for_each_series(state, 1, threads,
                  [out = panel(result), s = numbers(score, Rf_xlength(state)),
                   w = optional_numbers(weight, count_rows(state))](Index j, const Series& series) {
                    const Flux found = largest_flux(series.n, series.values, s + j * series.n, w);
                    out[j][0] = found.standard_score;
                    out[j][1] = found.side;
                  });
  return result;
}

// With mean one.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_path_weights(SEXP record, SEXP step, int n, int chains, int window,
                                     int threads) {
  Rcpp::NumericVector result = new_array({static_cast<Index>(n) * chains});
  const Panel weight{numbers(result), n};
  std::vector<UlaPath> paths;
  paths.reserve(chains);
  for (Index c = 0; c < chains; ++c) paths.push_back(ula_path(record, step, n, c));
  std::vector<double> by_chain = zeros(chains);
  Team team = r_team(threads);
  team.run(chains, [&](Index c) {
    path_log_weights(paths[c], window, weight[c]);
    by_chain[c] = *std::max_element(weight[c], weight[c] + n);
  });
  const double largest = *std::max_element(by_chain.begin(), by_chain.end());
  team.run(chains, [&](Index c) {
    simd().shift(n, -largest, weight[c], weight[c]);
    simd().exp_negative(n, weight[c]);
    by_chain[c] = std::accumulate(weight[c], weight[c] + n, 0.0);
  });
  const double factor =
      static_cast<double>(result.size()) / std::accumulate(by_chain.begin(), by_chain.end(), 0.0);
  for (double& value : result) value *= factor;
  return result;
}

// Over the first `moves` moves at most. Columns: the bend and the travel of each move.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_path_curvature(SEXP record, SEXP step, int n, int chains, int moves) {
  const Index count = std::min(moves, n + 1);
  Rcpp::NumericVector result = zero_array({count * chains, 2});
  for (Index c = 0; c < chains; ++c) {
    UlaPath path = ula_path(record, step, n, c);
    path.n = count - 1;
    path_curvature(path, panel(result)[0] + c * count, panel(result)[1] + c * count);
  }
  return result;
}
