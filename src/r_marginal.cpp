#include "linalg/nested_fits.h"
#include "marginal/law.h"
#include "r_bridge.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

// [[Rcpp::export(rng = false)]]
SEXP cpp_spline_columns(SEXP source, const std::vector<double>& knots) {
  return make_handle(spline_columns(from_handle<Columns>(source), knots), source);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_nested_fits(SEXP sums, const std::vector<int>& sizes, double margin, int threads) {
  const Index p = sizes.back();
  const Index folds = Rf_xlength(sums) / ((p + 1) * (p + 1));
  const Rcpp::NumericVector fits = new_array({p, folds + 1});
  Team team = r_team(threads_for(p * p * p, threads));
  const double error = nested_fits(p, folds, numbers(sums), sizes, margin, team, panel(fits));
  return Rcpp::List::create(Rcpp::Named("fits") = fits, Rcpp::Named("error") = error);
}

// `draws` has the columns u and r.
// [[Rcpp::export(rng = false)]]
SEXP cpp_marginal_law(SEXP draws, SEXP weight, double effective, const Rcpp::IntegerVector& order,
                      const std::vector<double>& knots, SEXP coefficients) {
  const Index size = order.size();
  const double* const u = numbers(draws, 2 * size);
  return make_handle(
      MarginalLaw({size, u, u + size, optional_numbers(weight, size), effective, order.begin()},
                  Spline(knots, numbers(coefficients, length(knots)))),
      draws, weight, order);
}

// Columns: the distribution function, the density, and the unseen error of the first.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_law_at(SEXP law, const std::vector<double>& points) {
  Rcpp::NumericVector result = new_array({length(points), 3});
  const Panel out = panel(result);
  for (Index i = 0; i < length(points); ++i) {
    const MarginalLaw::Estimate found = from_handle<MarginalLaw>(law).at(points[i]);
    out[0][i] = found.cdf;
    out[1][i] = found.density;
    out[2][i] = found.unseen;
  }
  return result;
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_law_quantiles(SEXP law, std::vector<double> probabilities) {
  for (double& value : probabilities) value = from_handle<MarginalLaw>(law).quantile(value);
  return probabilities;
}

// A column per threshold.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_law_indicators(SEXP handle, const std::vector<double>& thresholds, int size,
                                       int threads) {
  const auto& law = from_handle<MarginalLaw>(handle);
  Rcpp::NumericVector result = new_array({size, length(thresholds)});
  r_team(result.size() < 100'000 ? 1 : threads)
      .run(length(thresholds),
           [&, out = panel(result)](Index j) { law.corrected_indicator(thresholds[j], out[j]); });
  return result;
}
