#include "r_regression.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

namespace {

RegressionRows design_rows(SEXP design, SEXP weight) {
  const Index count = count_rows(design);
  return {count,   count_columns(design),          0, panel(design), {nullptr, 0},
          nullptr, optional_numbers(weight, count)};
}

Products read_products(const std::string& name) {
  return name == "dense"  ? Products::kDense
         : name == "none" ? Products::kNone
                          : Products::kDiagonal;
}

Rcpp::List write_sums(const RowSums& sums, Products wanted) {
  const Index size = length(sums.linear);
  Rcpp::NumericVector products =
      wanted == Products::kDense ? new_array({size, size}) : new_array({length(sums.products)});
  std::copy(sums.products.begin(), sums.products.end(), products.begin());
  return Rcpp::List::create(Rcpp::Named("value") = sums.likelihood.value,
                            Rcpp::Named("shape_slope") = sums.likelihood.shape_slope,
                            Rcpp::Named("linear") = sums.linear,
                            Rcpp::Named("products") = products);
}

}  // namespace

Likelihood vrmcmc::read_likelihood(SEXP model) {
  RegressionRows rows = design_rows(element(model, "design"), element(model, "weight"));
  const Family family =
      find_family(Rcpp::as<std::string>(element(element(model, "family"), "kernel")));
  rows.response_columns = family.response_columns;
  rows.response = {numbers(element(model, "response"), rows.count * family.response_columns),
                   rows.count};
  rows.offset = optional_numbers(element(model, "offset"), rows.count);
  if (family.shape_terms == nullptr) return {rows, family, {0, nullptr, nullptr}};
  SEXP tally = element(model, "tally");
  const Index size = count_rows(tally);
  const double* const values = numbers(tally, 2 * size);
  return {rows, family, {size, values, values + size}};
}

RegressionPrior vrmcmc::read_prior(SEXP model) {
  SEXP precision = element(model, "precision");
  const Index size = count_columns(element(model, "design"));
  const bool diagonal = Rf_isMatrix(precision) == FALSE;
  const LinearMap map{numbers(precision, diagonal ? size : size * size), size, size, diagonal};
  const double* const shape_mean = optional_numbers(element(model, "shape_mean"), 1);
  return {gaussian_target(numbers(element(model, "prior_mean"), size), map),
          flag(model, "prior_centred") ? numbers(element(model, "centre"), size) : nullptr,
          shape_mean != nullptr ? 1.0 / *shape_mean : 0.0,
          Rcpp::as<double>(element(element(model, "family"), "fixed_shape"))};
}

// `rows` are the model's own, or fewer that have the same likelihood.
// [[Rcpp::export(rng = false)]]
SEXP cpp_regression_target(SEXP model, SEXP rows) {
  return make_handle(regression_target(read_likelihood(rows), read_prior(model)), model, rows);
}

// `products` is "none", "diagonal" or "dense".
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_likelihood_sums(SEXP model, SEXP centre, SEXP coefficients, double shape,
                               const std::string& products, int threads) {
  const Likelihood likelihood = read_likelihood(model);
  const Index size = likelihood.rows.predictors;
  const Products wanted = read_products(products);
  Team team = r_team(threads);
  return write_sums(likelihood_sums(likelihood, numbers(centre, size), numbers(coefficients, size),
                                    shape, wanted, team),
                    wanted);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_design_sums(SEXP design, SEXP weight, SEXP centre, const std::string& products,
                           int threads) {
  const RegressionRows rows = design_rows(design, weight);
  const Products wanted = read_products(products);
  Team team = r_team(threads);
  return write_sums(design_sums(rows, numbers(centre, rows.predictors), wanted, team), wanted);
}

// A matrix of `columns`, which are numeric vectors or NULL for ones.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_bind_design(SEXP columns, int rows, SEXP names, int threads) {
  const Index size = Rf_xlength(columns);
  std::vector<const double*> sources;
  for (Index j = 0; j < size; ++j)
    sources.push_back(optional_numbers(VECTOR_ELT(columns, j), rows));
  Rcpp::NumericVector design = new_array({rows, size});
  r_team(design.size() < 100'000 ? 1 : threads).run(size, [&, out = panel(design)](Index j) {
    if (sources[j] == nullptr) {
      std::fill_n(out[j], rows, 1.0);
    } else {
      std::copy_n(sources[j], rows, out[j]);
    }
  });
  design.attr("dimnames") = names;
  return design;
}
