#include "control/candidates.h"
#include "control/own_fits.h"
#include "linalg/cholesky.h"
#include "r_bridge.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

namespace {

// out = the outputs' batch sums less the fit's, for every candidate.
void leave_residuals(const Candidates& candidates, Index rows, ConstPanel batches, ConstPanel fits,
                     Panel out) {
  const Index columns = candidates.outputs * length(candidates.shared);
  fill_panel(rows, columns, 0.0, out);
  for (Index k = 0; k < length(candidates.shared); ++k) {
    const Index first = k * candidates.outputs;
    simd().combine(rows, candidates.with_own[k] != 0 ? candidates.size : candidates.shared[k],
                   candidates.outputs, batches.from(0, 1), fits.from(0, first), out.from(0, first));
  }
  for (Index j = 0; j < columns; ++j) {
    const double* const output = batches[1 + candidates.size + j % candidates.outputs];
    for (Index i = 0; i < rows; ++i) out[j][i] = output[i] - out[j][i];
  }
}

// The sum of some columns of the `folds` matrices in `all`, but for the one `left_out`.
void sum_folds(Index cells, Index folds, Index left_out, ConstPanel all, double* out) {
  std::fill_n(out, cells, 0.0);
  for (Index fold = 0; fold < folds; ++fold) {
    if (fold != left_out) simd().add_scaled(cells, 1.0, all[fold], out);
  }
}

}  // namespace

// The Cholesky factors of the leading `size` rows and columns, without each fold and then of all.
// Each fold adds `penalty` to their diagonal.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_factor_folds(SEXP sums, int size, SEXP penalty, int threads) {
  const Index rows = count_rows(sums);
  const Index cells = rows * count_columns(sums);
  const Index folds = Rf_xlength(sums) / cells;
  Rcpp::NumericVector factors = new_array({size, size, folds + 1});
  const double* const all = numbers(sums, rows * size);
  const double* const ridge = numbers(penalty, size);
  const auto factor_fit = [=, out = numbers(factors)](Index fit, Team* team) {
    const Panel factor{out + fit * size * size, size};
    for (Index j = 0; j < size; ++j) {
      sum_folds(j + 1, folds, fit, {all + j * rows, cells}, factor[j]);
      std::fill(factor[j] + j + 1, factor[j] + size, 0.0);
      factor[j][j] += ridge[j] * static_cast<double>(fit < folds ? folds - 1 : folds);
    }
    factor_cholesky(size, factor, team);
  };
  Team team = r_team(threads_for(folds * cells * size / 2, threads));
  team.run(folds, [&](Index fit) { factor_fit(fit, nullptr); });
  factor_fit(folds, &team);
  return factors;
}

// `factors` are NULL unless the equations are symmetric. With them and no own columns, `sums` need
// hold only the right-hand sides.
// Returns the `fits` without each fold and then on all, and the batch sums of their residuals:
// `held_out`, and under the last fit, `own`. Columns are outputs within candidates.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_candidates(SEXP sums, SEXP factors, SEXP batches,
                              const std::vector<int>& batch_fold, const Rcpp::List& table,
                              int threads) {
  const Index size = count_rows(sums) - 1;
  const Index cells = (size + 1) * count_columns(sums);
  const Index folds = Rf_xlength(sums) / cells;
  const auto counts = [&](const char* name) { return Rcpp::as<std::vector<int>>(table[name]); };
  const Candidates candidates{size,
                              count_columns(batches) - size - 1,
                              counts("shared"),
                              counts("with_own"),
                              whole(table, "each"),
                              factors != R_NilValue};
  const Index leading = candidates.leading();
  const Index rest = size + 1 + candidates.outputs - leading;
  const double* const factored = optional_numbers(factors, leading * leading * (folds + 1));
  // A factor stands for the columns before these, unless own columns need them.
  const Index needed = candidates.symmetric && candidates.each == 0 ? rest : leading + rest;
  const Index columns = candidates.outputs * length(candidates.shared);
  const Index rows = length(batch_fold);
  const Rcpp::NumericVector fits = new_array({size, columns, folds + 1});
  const Rcpp::NumericVector held_out = new_array({rows, columns});
  const Rcpp::NumericVector own = new_array({rows, columns});
  r_team(threads_for(folds * needed * size * size, threads))
      .run(folds + 1, [&, all = numbers(sums, (size + 1) * needed), table = panel(batches),
                       solutions = numbers(fits), held = panel(held_out),
                       last = panel(own)](Index task) {
        // The fit on all has the most batches, and goes first.
        const Index fit = folds - task;
        std::vector<double> memory = zeros((size + 1) * needed);
        sum_folds(length(memory), folds, fit, {all + cells - length(memory), cells}, memory.data());
        const ConstPanel training{memory.data(), size + 1};
        const ConstPanel factor{candidates.symmetric ? factored + fit * leading * leading : nullptr,
                                leading};
        const Panel solution{solutions + fit * size * columns, size};
        solve_candidates(candidates, {training, training.from(0, needed - rest), factor}, solution);
        if (fit == folds) leave_residuals(candidates, rows, table, solution, last);
        for (Index first = 0, end = 0; first < rows; first = end) {
          while (end < rows && batch_fold[end] == batch_fold[first]) ++end;
          if (batch_fold[first] != fit + 1) continue;
          leave_residuals(candidates, end - first, table.from(first, 0), solution,
                          held.from(first, 0));
        }
      });
  return Rcpp::List::create(Rcpp::Named("fits") = fits, Rcpp::Named("held_out") = held_out,
                            Rcpp::Named("own") = own);
}

// The same from cpp_own_sums(), for the one candidate that takes the own columns.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_own(SEXP sums, SEXP batches, const std::vector<int>& batch_fold, int threads) {
  const Index each = count_rows(sums);
  const Index outputs = (count_columns(batches) - 1) / (each + 1);
  const Index folds = Rf_xlength(sums) / (each * (each + 1) * outputs);
  const Index rows = length(batch_fold);
  const OwnSums found{each, outputs, folds, numbers(sums), panel(batches), from_zero(batch_fold)};
  const Rcpp::NumericVector fits = new_array({each, outputs, folds + 1});
  const Rcpp::NumericVector held_out = new_array({rows, outputs});
  const Rcpp::NumericVector own = new_array({rows, outputs});
  r_team(threads_for(100 * rows * each * outputs, threads))
      .run(outputs, [&, all = numbers(fits), held = panel(held_out), last = panel(own)](Index j) {
        fit_own(found, j, {all + j * each, each * outputs}, held[j], last[j]);
      });
  return Rcpp::List::create(Rcpp::Named("fits") = fits, Rcpp::Named("held_out") = held_out,
                            Rcpp::Named("own") = own);
}

// For each column of batch sums, about the batches' shares of its total. Rows: the sum of squares,
// of products of neighbours, and of fourth powers over the square of the first.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_batch_moments(SEXP sums, SEXP weight) {
  const Index rows = Rf_xlength(weight);
  const Index columns = Rf_xlength(sums) / rows;
  const double* const w = numbers(weight);
  const ConstPanel x{numbers(sums), rows};
  Rcpp::NumericVector result = new_array({3, columns});
  const Panel out = panel(result);
  const std::vector<double> ones(rows, 1.0);
  const double total = dot(rows, w, ones.data());
  std::vector<double> centred;
  for (Index j = 0; j < columns; ++j) {
    centred.assign(x[j], x[j] + rows);
    double* const c = centred.data();
    simd().add_scaled(rows, -dot(rows, c, ones.data()) / total, w, c);
    out[j][0] = dot(rows, c, c);
    out[j][1] = dot(rows - 1, c, c + 1);
    simd().multiply(rows, c, c, c);
    out[j][2] = dot(rows, c, c) / (out[j][0] * out[j][0]);
  }
  return result;
}
