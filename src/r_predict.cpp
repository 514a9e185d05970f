#include "predict/predictor.h"
#include "r_bridge.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

namespace {

// From thinned_draws().
WhitenedDraws read_draws(SEXP draws) {
  SEXP points = element(draws, "points");
  const Index size = whole(draws, "n") * whole(draws, "chains");
  const Index dim = count_columns(points);
  return {{whole(draws, "n"), whole(draws, "chains"), read_segments(element(draws, "segments")),
           whole(draws, "folds"), optional_numbers(element(draws, "weight"), size)},
          dim,
          {numbers(points, size * dim), size},
          {numbers(element(draws, "scores"), size * dim), size},
          Rcpp::as<double>(element(draws, "effective")),
          Rcpp::as<std::vector<int>>(element(draws, "knot_ranks")),
          read_fields(element(draws, "fields")),
          Rcpp::as<std::vector<int>>(element(draws, "rungs")),
          Rcpp::as<double>(element(draws, "margin"))};
}

}  // namespace

// `directions` has a column per prediction. So have the results: `table`, whose rows are the
// members of Prediction, and `batch_sums`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_predict(SEXP draws, SEXP levels, SEXP directions, const std::string& link,
                       const std::vector<double>& probabilities, int batches, int threads) {
  const WhitenedDraws whitened = read_draws(draws);
  const Index count = Rf_xlength(levels);
  const double* const level = numbers(levels);
  const ConstPanel direction{numbers(directions, count * whitened.dim), whitened.dim};
  const Rcpp::NumericVector table = new_array({6, count});
  const Rcpp::NumericVector batch_sums = zero_array({batches * whitened.layout.chains, count});
  const Predictor fresh(whitened, find_inverse_link(link),
                        {probabilities.at(0), probabilities.at(1)}, batches);
  r_team(threads).run(count, [&, predictor = Predictor(fresh), out = panel(table),
                              sums = panel(batch_sums)](Index i) mutable {
    const Prediction found = predictor.predict(level[i], direction[i], sums[i]);
    const std::array<double, 6> row{found.mean, found.error,        found.slope,
                                    found.sd,   found.quantiles[0], found.quantiles[1]};
    std::copy(row.begin(), row.end(), out[i]);
  });
  return Rcpp::List::create(Rcpp::Named("table") = table, Rcpp::Named("batch_sums") = batch_sums);
}

// R's own inverse links stop short of 0 and 1.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_inverse_link(SEXP eta, const std::string& link) {
  const InverseLink inverse = find_inverse_link(link);
  Rcpp::NumericVector means = writable(eta);
  for (double& value : means) value = inverse(value).value;
  return means;
}
