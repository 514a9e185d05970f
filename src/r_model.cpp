#include "model/compiled.h"
#include "model/regression.h"
#include "r_bridge.h"
#include "sampler/transition.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

namespace {

// Calls a user's R function on points, and hands any result of the wrong shape to `complain`, an
// R function that raises the error.
class Callback {
 public:
  Callback(SEXP function, SEXP names, SEXP complain, const char* role, Index size)
      : function_(function), names_(names), complain_(complain), role_(role), size_(size) {}

  void operator()(const double* x, double* out) const { read(function_(point(x)), out); }

  void operator()(const double* x, const double* noise, Index noise_dim, double* out) const {
    read(function_(point(x), Rcpp::NumericVector(noise, noise + noise_dim)), out);
  }

 private:
  // A fresh vector each time, since the function may keep its argument.
  Rcpp::NumericVector point(const double* x) const {
    Rcpp::NumericVector vector(x, x + Rf_xlength(names_));
    Rf_setAttrib(vector, R_NamesSymbol, names_);
    return vector;
  }

  void read(const Rcpp::RObject& result, double* out) const {
    if (Rf_isNumeric(result) == FALSE || Rf_xlength(result) != size_) {
      complain_(role_, result, static_cast<double>(size_));
    }
    const Rcpp::NumericVector values(result);
    std::copy_n(values.begin(), size_, out);
  }

  Rcpp::Function function_;
  SEXP names_;
  Rcpp::Function complain_;
  const char* role_;
  Index size_;
};

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_gaussian_target(SEXP mean, SEXP precision) {
  const LinearMap map = linear_map(precision);
  return make_handle(gaussian_target(numbers(mean, map.inputs), map), mean, precision);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_mixture_target(SEXP means, SEXP log_weights) {
  const Index components = count_columns(means);
  return make_handle(mixture_target(count_rows(means), components, numbers(means),
                                    numbers(log_weights, components)),
                     means, log_weights);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_regression_target(SEXP design, SEXP offset, SEXP count, bool probit, SEXP prior) {
  const Index rows = count_rows(design);
  const auto& prior_target = from_handle<Target>(prior);
  const RegressionData data{rows,
                            {numbers(design, rows * prior_target.dim), rows},
                            numbers(offset, rows),
                            numbers(count, rows)};
  return make_handle(
      regression_target(data, probit ? simd().probit : simd().logistic, prior_target), prior);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_function_target(SEXP log_density, SEXP gradient, SEXP names, SEXP complain) {
  const Index dim = Rf_xlength(names);
  const Callback value(log_density, names, complain, "log_density", 1);
  const Callback slope(gradient == R_NilValue ? log_density : gradient, names, complain, "gradient",
                       dim);
  const auto evaluate = [value, slope](const double* x, double* score) {
    double result = 0.0;
    value(x, &result);
    if (score != nullptr && std::isfinite(result)) slope(x, score);
    return result;
  };
  return make_handle(Target{dim, evaluate, false}, names);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_working_target(SEXP handle, SEXP lower, SEXP upper, SEXP whitening, bool differences) {
  Target target = from_handle<Target>(handle);
  const Index dim = target.dim;
  target = unconstrained(target, numbers(lower, dim), numbers(upper, dim));
  if (whitening != R_NilValue) {
    target = whitened(target, numbers(element(whitening, "centre"), dim),
                      linear_map(element(whitening, "scale")));
  }
  return make_handle(differences ? differenced(target) : target, handle, lower, upper, whitening);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_flattened_target(SEXP handle, double top, double depth, double slope,
                          double typical_square) {
  return make_handle(flattened(from_handle<Target>(handle), {top, depth, slope, typical_square}),
                     handle);
}

// `points` has a column per point.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_evaluate(SEXP handle, SEXP points, bool scored) {
  const auto& target = from_handle<Target>(handle);
  const Index count = Rf_xlength(points) / target.dim;
  const ConstPanel x{numbers(points), target.dim};
  const Rcpp::NumericVector log_density = new_array({count});
  const Rcpp::NumericVector score = zero_array({scored ? target.dim : 0, count});
  r_team(1).run(count, [&](Index i) {
    numbers(log_density)[i] = target.evaluate(x[i], scored ? panel(score)[i] : nullptr);
  });
  return Rcpp::List::create(Rcpp::Named("log_density") = log_density, Rcpp::Named("score") = score);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_euler_sampler(SEXP drift, SEXP diffusion, SEXP names, int noise_dim, bool diagonal,
                       SEXP complain) {
  const Index dim = Rf_xlength(names);
  const Sde sde{
      dim, noise_dim, diagonal, Callback(drift, names, complain, "drift", dim),
      Callback(diffusion, names, complain, "diffusion", diagonal ? dim : dim * noise_dim)};
  return make_handle(euler_sampler(sde), names);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_recursion_sampler(SEXP transition, SEXP names, const std::vector<int>& uniform,
                           SEXP complain) {
  const Index dim = Rf_xlength(names);
  const auto advance = [call = Callback(transition, names, complain, "transition", dim),
                        width = length(uniform)](const double* x, const double* noise,
                                                 double* out) { call(x, noise, width, out); };
  return make_handle(recursion_sampler(dim, uniform, advance), names);
}

// `address` is that of the function which model_compiled() appends to the user's code.
// [[Rcpp::export(rng = false)]]
SEXP cpp_compiled_target(SEXP address, int dim, SEXP data) {
  std::vector<Array> arrays;
  for (R_xlen_t i = 0; i < Rf_xlength(data); ++i) {
    SEXP array = VECTOR_ELT(data, i);
    arrays.push_back({CHAR(STRING_ELT(Rf_getAttrib(data, R_NamesSymbol), i)), numbers(array),
                      count_rows(array), count_columns(array)});
  }
  // Any function pointer converts to and from this type without a warning.
  const auto untyped = reinterpret_cast<void (*)()>(R_ExternalPtrAddrFn(address));
  detail::Interface interface {};
  reinterpret_cast<void (*)(detail::Interface*)>(untyped)(&interface);
  return make_handle(compiled_target(interface, dim, arrays), data);
}
