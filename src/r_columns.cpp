#include <stdexcept>

#include "basis/polynomial.h"
#include "control/basis_columns.h"
#include "control/chart.h"
#include "r_bridge.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

namespace {

std::vector<Monomial> monomials_of(const Rcpp::IntegerMatrix& variables) {
  return link_monomials(variables.nrow(), variables.ncol(), variables.begin());
}

const Dynamics& dynamics_of(SEXP handle) { return from_handle<Dynamics>(handle); }
const BasisPointer& basis_of(SEXP handle) { return from_handle<BasisPointer>(handle); }
const Columns& columns_of(SEXP handle) { return from_handle<Columns>(handle); }

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_dynamics(SEXP record, SEXP layout, SEXP axes) {
  SEXP state = element(record, "state");
  SEXP step = element(layout, "step");
  const Index stride = whole(layout, "stride");
  const Index rows = stride * whole(layout, "chains");
  const Index dim = count_columns(state);
  const Index noise_dim = whole(layout, "noise_dim");
  const bool diagonal = flag(layout, "diagonal_diffusion");
  const bool scheduled = Rf_xlength(step) > 1;
  const auto field = [&](const char* name, Index width) {
    return ConstPanel{optional_numbers(element(record, name), rows * width), rows};
  };
  const ConstPanel score = field("score", dim);
  const Record view{dim,
                    noise_dim,
                    stride,
                    whole(layout, "lead"),
                    {numbers(state, rows * dim), rows},
                    score.data != nullptr ? score : field("drift", dim),
                    field("diffusion", diagonal ? dim : dim * noise_dim),
                    diagonal,
                    field("noise", noise_dim),
                    field("log_ratio", 1).data,
                    field("accepted", 1).data,
                    numbers(step, scheduled ? stride - 1 : 1),
                    scheduled,
                    flag(layout, "moves_with_drift"),
                    *numbers(element(layout, "noise_share"), 1)};
  const LinearMap map = linear_map(element(axes, "map"));
  const Axes coordinates{numbers(element(axes, "centre"), dim), map,
                         linear_map(element(axes, "drift_map")),
                         numbers(element(axes, "noise_scale"), map.outputs)};
  if (map.inputs != dim) throw std::invalid_argument("The fit is for another dimension.");
  return make_handle(Dynamics(view, coordinates), record, layout, axes);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_polynomial_basis(const Rcpp::IntegerMatrix& variables) {
  return make_handle<BasisPointer>(std::make_shared<const Polynomial>(monomials_of(variables)));
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_ridge_basis(SEXP directions, SEXP knots, SEXP widths) {
  const Index count = count_columns(directions);
  const Index features = count_rows(knots);
  return make_handle(
      ridge_basis(count_rows(directions), count, features, numbers(directions),
                  numbers(knots, features * count), numbers(widths, features * count)),
      directions, knots, widths);
}

// [[Rcpp::export(rng = false)]]
double cpp_columns_size(SEXP columns) { return static_cast<double>(columns_of(columns).size); }

// [[Rcpp::export(rng = false)]]
SEXP cpp_constant_columns(double value) { return make_handle(constant_columns(value)); }

// [[Rcpp::export(rng = false)]]
SEXP cpp_joined_columns(const Rcpp::List& handles) {
  std::vector<Columns> parts;
  for (R_xlen_t i = 0; i < handles.size(); ++i) parts.push_back(columns_of(handles[i]));
  return make_handle(joined_columns(parts), handles);
}

// Some columns of a matrix, counted from 1.
// [[Rcpp::export(rng = false)]]
SEXP cpp_stored_columns(SEXP matrix, const std::vector<int>& picked, int stride, int lead,
                        int chains) {
  const Index rows = static_cast<Index>(stride) * chains;
  std::vector<const double*> columns;
  columns.reserve(picked.size());
  for (const int j : picked) columns.push_back(numbers(matrix, rows * j) + rows * (j - 1) + lead);
  return make_handle(stored_columns(columns, stride), matrix);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_lagged_columns(SEXP values, int n, int lags) {
  return make_handle(lagged_columns(panel(values), count_columns(values), n, lags), values);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_mapped_columns(SEXP source, SEXP matrix, SEXP offset) {
  const LinearMap map = linear_map(matrix);
  if (map.inputs != columns_of(source).size)
    throw std::invalid_argument("The map has the wrong size.");
  return make_handle(mapped_columns(columns_of(source), map, numbers(offset, map.outputs)), source,
                     matrix, offset);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_product_columns(SEXP left, SEXP right, const std::vector<int>& of_left,
                         const std::vector<int>& of_right) {
  std::vector<std::pair<Index, Index>> pairs;
  for (Index j = 0; j < length(of_left); ++j) pairs.emplace_back(of_left[j] - 1, of_right[j] - 1);
  return make_handle(product_columns(columns_of(left), columns_of(right), pairs), left, right);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_value_columns(SEXP dynamics, SEXP basis) {
  return make_handle(value_columns(dynamics_of(dynamics), basis_of(basis)), dynamics, basis);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_generator_columns(SEXP dynamics, SEXP basis) {
  return make_handle(generator_columns(dynamics_of(dynamics), basis_of(basis)), dynamics, basis);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_gaussian_change(SEXP dynamics, SEXP basis) {
  return make_handle(gaussian_change(dynamics_of(dynamics), basis_of(basis)), dynamics, basis);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_proposed_change(SEXP dynamics, SEXP basis, double share, int bound) {
  return make_handle(proposed_change(dynamics_of(dynamics), basis_of(basis), share, bound),
                     dynamics, basis);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_regressed_change(SEXP change, SEXP noise, SEXP coefficients) {
  return make_handle(regressed_change(columns_of(change), columns_of(noise), numbers(coefficients)),
                     change, noise, coefficients);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_increment_columns(SEXP dynamics, SEXP basis, SEXP change) {
  return make_handle(increment_columns(dynamics_of(dynamics), basis_of(basis), columns_of(change)),
                     dynamics, basis, change);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_poisson_columns(SEXP dynamics, SEXP change) {
  return make_handle(poisson_columns(dynamics_of(dynamics), columns_of(change)), dynamics, change);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_noise_columns(SEXP dynamics, const Rcpp::IntegerMatrix& orders,
                       const std::vector<int>& uniform) {
  return make_handle(noise_columns(dynamics_of(dynamics), monomials_of(orders), uniform), dynamics);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_acceptance_columns(SEXP dynamics) {
  return make_handle(acceptance_columns(dynamics_of(dynamics)), dynamics);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_field_columns(SEXP source, SEXP fields, int bent = 0) {
  return make_handle(field_columns(columns_of(source), read_fields(fields), bent), source);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_chart_columns(SEXP source, SEXP chart) {
  SEXP bend = element(chart, "bend");
  const Index others = columns_of(source).size / 2 - Rf_xlength(bend);
  const Chart read{Rf_xlength(bend), numbers(bend), numbers(element(chart, "stretch"), others),
                   numbers(element(chart, "origin"), others)};
  return make_handle(chart_columns(columns_of(source), read), source, chart);
}

// `first` is counted from 1.
// [[Rcpp::export(rng = false)]]
SEXP cpp_adjusted_columns(SEXP source, int first, SEXP extra, SEXP coefficients) {
  const Index count = count_columns(coefficients);
  const Index fits = Rf_xlength(coefficients) / (columns_of(extra).size * count);
  return make_handle(adjusted_columns(columns_of(source), first - 1, count, columns_of(extra),
                                      numbers(coefficients), fits),
                     source, extra, coefficients);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_bend(SEXP values, double bend) {
  const Index size = Rf_xlength(values);
  Rcpp::NumericVector bent = new_array({size});
  bend_column(size, numbers(values), bend, numbers(bent), zeros(size).data());
  return bent;
}
