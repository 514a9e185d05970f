#include "model/mixed.h"
#include "r_regression.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

namespace {

template <typename Number>
std::vector<Number> copy_of(SEXP list, const char* name) {
  return Rcpp::as<std::vector<Number>>(element(list, name));
}

std::vector<GroupTerm> read_terms(SEXP groups) {
  std::vector<GroupTerm> terms;
  for (R_xlen_t t = 0; t < Rf_xlength(groups); ++t) {
    SEXP term = VECTOR_ELT(groups, t);
    terms.push_back({Rf_xlength(element(term, "levels")), INTEGER(element(term, "level")),
                     panel(element(term, "design")), copy_of<double>(term, "sd_mean")});
  }
  return terms;
}

std::vector<Warp> read_warps(SEXP given) {
  SEXP points = element(given, "points");
  std::vector<Warp> warps;
  for (Index k = 0; k < count_columns(points); ++k) {
    warps.push_back({panel(points)[k], count_rows(points), *numbers(element(given, "spacing"), 1)});
  }
  return warps;
}

// See R/model-mixed.R.
MixedModel read_mixed(SEXP model) {
  SEXP pattern = element(model, "pattern");
  SEXP linear = element(model, "linearisation");
  SEXP adjustments = element(model, "adjustments");
  SEXP whitening = element(model, "whitening");
  return MixedModel({read_likelihood(model),
                     read_prior(model),
                     read_terms(element(model, "groups")),
                     {copy_of<int>(pattern, "place"), copy_of<int>(pattern, "start"),
                      copy_of<int>(pattern, "row")},
                     {copy_of<double>(linear, "gram"), copy_of<double>(linear, "crossed"),
                      *numbers(element(linear, "shape"), 1), *numbers(element(linear, "power"), 1)},
                     optional_numbers(element(adjustments, "coefficients"), 0),
                     numbers(element(whitening, "centre")),
                     panel(element(whitening, "scale")),
                     read_warps(element(model, "warps")),
                     optional_numbers(element(adjustments, "effects"), 0)});
}

// A copy of `points`, a row each, after change(model, point, changed) of each.
template <typename Change>
Rcpp::NumericVector change_points(const MixedModel& model, SEXP points, int threads,
                                  const Change& change) {
  constexpr Index kRows = 32;
  const Index rows = count_rows(points);
  const Index width = count_columns(points);
  if (width != model.dim() && width != model.leading()) Rcpp::stop("The points have a wrong size.");
  const Rcpp::NumericVector changed = new_array({rows, width});
  r_team(threads).run((rows + kRows - 1) / kRows,
                      [=, own = model, from = panel(points), to = panel(changed),
                       memory = zeros((kRows + 1) * width)](Index task) mutable {
                        const Index first = task * kRows;
                        const Index count = std::min(kRows, rows - first);
                        const Panel held{memory.data(), width};
                        for (Index j = 0; j < width; ++j) {
                          for (Index i = 0; i < count; ++i) held[i + 1][j] = from[j][first + i];
                        }
                        for (Index i = 0; i < count; ++i) change(own, held[i + 1], held[i]);
                        for (Index j = 0; j < width; ++j) {
                          for (Index i = 0; i < count; ++i) to[j][first + i] = held[i][j];
                        }
                      });
  return changed;
}

}  // namespace

// NULL if a factorisation would take more than `most_work` multiplications.
// [[Rcpp::export(rng = false)]]
SEXP cpp_mixed_pattern(SEXP groups, int rows, int effects, double most_work) {
  const auto found = gram_pattern(touched_effects(read_terms(groups), rows), effects, most_work);
  if (!found) return R_NilValue;
  return Rcpp::List::create(Rcpp::Named("place") = found->place,
                            Rcpp::Named("start") = found->start, Rcpp::Named("row") = found->row);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_mixed_target(SEXP model) {
  const MixedModel mixed = read_mixed(model);
  const auto evaluate = [own = mixed](const double* x, double* score) mutable {
    return own.evaluate(x, score);
  };
  return make_handle(Target{mixed.dim(), evaluate}, model);
}

// The mean log density over some values of z, a column each, as one of the leading coordinates.
// [[Rcpp::export(rng = false)]]
SEXP cpp_mixed_bound(SEXP model, SEXP z) {
  const MixedModel mixed = read_mixed(model);
  const Index size = mixed.leading();
  const auto evaluate = [size, own = mixed, values = panel(z), count = count_columns(z),
                         x = zeros(mixed.dim()), slopes = zeros(mixed.dim())](
                            const double* leading, double* score) mutable {
    const double share = 1.0 / static_cast<double>(count);
    double mean = 0.0;
    std::copy_n(leading, size, x.data());
    if (score != nullptr) std::fill_n(score, size, 0.0);
    for (Index m = 0; m < count; ++m) {
      std::copy_n(values[m], own.dim() - size, x.data() + size);
      mean += share * own.evaluate(x.data(), score != nullptr ? slopes.data() : nullptr);
      if (score != nullptr) simd().add_scaled(size, share, slopes.data(), score);
    }
    return mean;
  };
  return make_handle(Target{size, evaluate}, model, z);
}

// `points` has a column per point.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mixed_linearise(SEXP model, SEXP points, double step) {
  const Linearisation next =
      read_mixed(model).linearise(panel(points), count_columns(points), step);
  return Rcpp::List::create(Rcpp::Named("gram") = next.gram, Rcpp::Named("crossed") = next.crossed,
                            Rcpp::Named("shape") = next.shape, Rcpp::Named("power") = next.power);
}

// From all the coordinates, or from the leading ones.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_mixed_variables(SEXP model, SEXP points, int threads) {
  const MixedModel mixed = read_mixed(model);
  const bool with_effects = count_columns(points) == mixed.dim();
  return change_points(mixed, points, with_effects ? threads : 1,
                       [=](MixedModel& own, const double* x, double* out) {
                         own.write_variables(x, with_effects, out);
                       });
}

// From the leading coordinates and the effects.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_mixed_coordinates(SEXP model, SEXP points) {
  return change_points(read_mixed(model), points, 1,
                       [](MixedModel& own, const double* x, double* out) {
                         std::copy_n(x, own.dim(), out);
                         own.standardise(out);
                       });
}

// `values` has a column for each warp.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_unwarp(SEXP warps, SEXP values) {
  const Index rows = count_rows(values);
  const Rcpp::NumericVector found = writable(values);
  double* next = numbers(found, rows * count_columns(element(warps, "points")));
  for (const Warp& warp : read_warps(warps)) {
    next = std::transform(next, next + rows, next, [&](double t) { return warp.inverse(t); });
  }
  return found;
}

// Draws and their scores, a row each, with the adjustment of the first coordinates for the next
// ones carried out.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_unadjust(SEXP adjustment, SEXP state, SEXP score) {
  const Index size = count_rows(adjustment) / 2;
  const Index count = (count_columns(adjustment) - 1) / 2;
  LocationScale map(count, size, numbers(adjustment));
  const Rcpp::NumericVector points = writable(state);
  const Rcpp::NumericVector scores = writable(score);
  const Panel x = panel(points);
  const Panel slopes = panel(scores);
  std::vector<double> point = zeros(size + count);
  std::vector<double> added = point;
  for (Index i = 0; i < count_rows(state); ++i) {
    for (Index j = 0; j < size + count; ++j) point[j] = x[j][i];
    map.set(&point[size]);
    std::fill(added.begin(), added.end(), 0.0);
    for (Index j = 0; j < size; ++j) {
      x[j][i] = map.forward(j, point[j]);
      added[j] = slopes[j][i] /= map.scale(j);
    }
    map.reverse(point.data(), &added[size], added.data());
    for (Index j = size; j < size + count; ++j) slopes[j][i] -= added[j];
  }
  return Rcpp::List::create(Rcpp::Named("state") = points, Rcpp::Named("score") = scores);
}
