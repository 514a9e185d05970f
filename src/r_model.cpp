#include "model/bounds.h"
#include "model/compiled.h"
#include "r_bridge.h"
#include "sampler/transition.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

namespace {

// Calls a user's R function on points. The R function `vet` sees the first result, and says in
// which order to read its entries. It also sees any result of the wrong shape, and raises the
// error.
class Callback {
 public:
  Callback(SEXP function, SEXP names, SEXP vet, const char* role, Index size)
      : function_(function), names_(names), vet_(vet), role_(role), size_(size) {}

  void operator()(const double* x, double* out) const { call(out, point(x)); }

  void operator()(const double* x, const double* noise, Index noise_dim, double* out) const {
    call(out, point(x), Rcpp::NumericVector(noise, noise + noise_dim));
  }

 private:
  // A fresh vector each time, since the function may keep its argument.
  Rcpp::NumericVector point(const double* x) const {
    Rcpp::NumericVector vector(x, x + Rf_xlength(names_));
    Rf_setAttrib(vector, R_NamesSymbol, names_);
    return vector;
  }

  template <typename... Arguments>
  void call(double* out, const Arguments&... arguments) const {
    const Rcpp::RObject result = function_(arguments...);
    if (positions_.empty() || Rf_isNumeric(result) == FALSE || Rf_xlength(result) != size_) {
      const Rcpp::IntegerVector positions(
          vet_(role_, result, static_cast<double>(size_), function_, arguments...));
      positions_.assign(positions.begin(), positions.end());
    }
    const Rcpp::NumericVector values(result);
    for (Index i = 0; i < size_; ++i) out[i] = values[positions_[i] - 1];
  }

  Rcpp::Function function_;
  SEXP names_;
  Rcpp::Function vet_;
  const char* role_;
  Index size_;
  mutable std::vector<int> positions_;
};

// A copy of `points`, a row each, with `change(cell, lower, upper)` in the bounded columns.
template <typename Change>
Rcpp::NumericMatrix change_bounded(const Rcpp::NumericMatrix& points, SEXP lower, SEXP upper,
                                   const Change& change) {
  Rcpp::NumericMatrix changed(writable(points));
  changed.attr("dimnames") = points.attr("dimnames");
  const Index rows = points.nrow();
  for (Index j = 0; j < points.ncol(); ++j) {
    const double low = numbers(lower, j + 1)[j];
    const double high = numbers(upper, j + 1)[j];
    if (std::isinf(low) && std::isinf(high)) continue;
    for (Index cell = j * rows; cell < (j + 1) * rows; ++cell)
      changed[cell] = change(cell, low, high);
  }
  return changed;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix constrain(const Rcpp::NumericMatrix& u, SEXP lower, SEXP upper) {
  return change_bounded(u, lower, upper, [&](Index cell, double low, double high) {
    return constrain(u[cell], low, high).x;
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix unconstrain(const Rcpp::NumericMatrix& x, SEXP lower, SEXP upper) {
  return change_bounded(x, lower, upper, [&](Index cell, double low, double high) {
    return unconstrain(x[cell], low, high);
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix unconstrained_score(const Rcpp::NumericMatrix& x,
                                        const Rcpp::NumericMatrix& score, SEXP lower, SEXP upper) {
  const double* const at = numbers(x, score.size());
  return change_bounded(score, lower, upper, [&](Index cell, double low, double high) {
    return unconstrained_score(at[cell], score[cell], low, high);
  });
}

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

// Without a `gradient`, the score is NaN.
// [[Rcpp::export(rng = false)]]
SEXP cpp_function_target(SEXP log_density, SEXP gradient, SEXP names, SEXP vet) {
  const Index dim = Rf_xlength(names);
  const Callback value(log_density, names, vet, "log_density", 1);
  const Callback slope(gradient == R_NilValue ? log_density : gradient, names, vet, "gradient",
                       dim);
  const auto evaluate = [=, known = gradient != R_NilValue](const double* x, double* score) {
    double result = 0.0;
    value(x, &result);
    if (score == nullptr || !std::isfinite(result)) return result;
    if (known) {
      slope(x, score);
    } else {
      std::fill_n(score, dim, R_NaN);
    }
    return result;
  };
  return make_handle(Target{dim, evaluate, false}, names);
}

// `tape` is from tape_of(). Its gradient is taken where the two log densities differ by less than
// the absolute and relative errors of `agreement`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_taped_target(SEXP handle, const Rcpp::Function& tape,
                      const std::vector<double>& agreement) {
  Target target = from_handle<Target>(handle);
  target.evaluate = [=, dim = target.dim, inner = target.evaluate](const double* x, double* score) {
    const double result = inner(x, score);
    if (score == nullptr || !std::isfinite(result)) return result;
    Rcpp::NumericVector point(dim + 1, 1.0);
    std::copy_n(x, dim, point.begin() + 1);
    const Rcpp::NumericVector both = tape(point);
    if (both.size() == dim + 1 &&
        std::abs(both[0] - result) <= agreement[0] + agreement[1] * std::abs(result)) {
      std::copy_n(both.begin() + 1, dim, score);
    }
    return result;
  };
  return make_handle(target, handle);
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
SEXP cpp_tempered_target(SEXP handle, double top, double depth, double slope,
                         double typical_square) {
  return make_handle(tempered(from_handle<Target>(handle), {top, depth, slope, typical_square}),
                     handle);
}

// `points` has a column per point.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_evaluate(SEXP handle, SEXP points, bool scored, int threads = 1) {
  const auto& target = from_handle<Target>(handle);
  const Index count = Rf_xlength(points) / target.dim;
  const ConstPanel x{numbers(points), target.dim};
  const Rcpp::NumericVector log_density = new_array({count});
  const Rcpp::NumericVector score = zero_array({scored ? target.dim : 0, count});
  double* const heights = numbers(log_density);
  const Panel scores = panel(score);
  const auto evaluate = [=](const Target& own, Index i) {
    heights[i] = own.evaluate(x[i], scored ? scores[i] : nullptr);
  };
  if (threads == 1 || !target.thread_safe) {
    // A copy of the target would cost more than the single point that most callers want.
    r_team(1).run(count, [&](Index i) { evaluate(target, i); });
  } else {
    Team team = r_team(threads);
    const Index tasks = 4 * Index{threads};
    const Index each = (count + tasks - 1) / tasks;
    team.run(tasks, [=, &team, own = target](Index task) {
      for (Index i = task * each; i < std::min(count, (task + 1) * each); ++i) {
        if (i % 16 == 0) team.checkpoint();
        evaluate(own, i);
      }
    });
  }
  return Rcpp::List::create(Rcpp::Named("log_density") = log_density, Rcpp::Named("score") = score);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_euler_sampler(SEXP drift, SEXP diffusion, SEXP names, int noise_dim, bool diagonal,
                       SEXP vet) {
  const Index dim = Rf_xlength(names);
  const Sde sde{dim, noise_dim, diagonal, Callback(drift, names, vet, "drift", dim),
                Callback(diffusion, names, vet, "diffusion", diagonal ? dim : dim * noise_dim)};
  return make_handle(euler_sampler(sde), names);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_recursion_sampler(SEXP transition, SEXP names, const std::vector<int>& uniform, SEXP vet) {
  const Index dim = Rf_xlength(names);
  const auto advance = [call = Callback(transition, names, vet, "transition", dim),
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
