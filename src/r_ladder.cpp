#include "linalg/ladder.h"
#include "r_bridge.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

namespace {

Team team_for(Index p, Index threads) { return r_team(threads_for(p * p * p, threads)); }

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_ladder(SEXP sums, SEXP penalty, int threads) {
  const Index p = count_rows(sums);
  const Index columns = count_columns(sums);
  Team team = team_for(p, threads);
  return make_handle(Ladder(p, columns - p, Rf_xlength(sums) / (p * columns), numbers(sums),
                            numbers(penalty, p), team));
}

// R's collector does not know how much a ladder holds.
// [[Rcpp::export(rng = false)]]
void cpp_release_ladder(SEXP ladder) { Rcpp::XPtr<Ladder>(ladder).release(); }

// `fits` counts from 0, and `sizes` ends with all columns.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_ladder_residuals(SEXP ladder, SEXP table, const std::vector<int>& fits,
                                         const std::vector<int>& sizes, int threads) {
  Rcpp::NumericVector result =
      new_array({count_rows(table), count_columns(table) - sizes.back(), length(sizes)});
  Team team = team_for(sizes.back(), threads);
  from_handle<Ladder>(ladder).residuals(count_rows(table), panel(table), fits, sizes, team,
                                        Panel{numbers(result), count_rows(table)});
  return result;
}

// Columns x outputs x fits.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_ladder_coefficients(SEXP handle, int p, const std::vector<int>& fits,
                                            const std::vector<int>& sizes, int threads) {
  const auto& ladder = from_handle<Ladder>(handle);
  Rcpp::NumericVector result = new_array({p, length(sizes), length(fits)});
  team_for(p, threads).run(length(fits), [&, out = numbers(result)](Index i) {
    ladder.coefficients(fits[i], sizes, {out + i * p * length(sizes), p});
  });
  return result;
}
