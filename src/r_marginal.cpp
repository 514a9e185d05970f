#include <cmath>
#include <limits>

#include "marginal/index_score.h"
#include "marginal/index_search.h"
#include "marginal/law.h"
#include "marginal/link.h"
#include "r_bridge.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

namespace {

// The precision of the law's integrals, in standard deviations of the index.
constexpr double kIntegralError = 1e-8;

// From index_design().
IndexDesign read_design(SEXP design) {
  SEXP points = element(design, "points");
  const Index draws = count_rows(points);
  const Index dim = count_columns(points);
  const auto counts = [=](const char* name) {
    return Rcpp::as<std::vector<int>>(element(design, name));
  };
  return {read_plan(element(design, "segments"), whole(design, "n"), element(design, "weight"), 0),
          draws,
          dim,
          panel(points),
          {numbers(element(design, "scores"), draws * dim), draws},
          counts("knot_ranks"),
          read_fields(element(design, "fields")),
          counts("sizes"),
          *numbers(element(design, "margin"), 1),
          *numbers(element(design, "enough"), 1),
          optional_numbers(element(design, "factors"), dim * dim)};
}

}  // namespace

// For some `columns` of `values`, counted from 1: the `coordinate` of the model's points that each
// is monotone in, or 0; and else its direction on the `whitened` points, or NaN. Those may be NULL.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_find_indices(SEXP values, const Rcpp::IntegerMatrix& orders,
                            const std::vector<int>& columns, SEXP points, SEXP whitened,
                            int threads) {
  const Index draws = count_rows(values);
  const Index dim = count_columns(points);
  const Rcpp::NumericVector coordinates = new_array({length(columns)});
  const Rcpp::NumericVector directions = new_array({dim, length(columns)});
  const ConstPanel turned{optional_numbers(whitened, draws * dim), draws};
  r_team(threads_for(length(columns) * (draws + dim * dim * dim), threads))
      .run(length(columns), [&, y = panel(values), x = panel(points), all_orders = orders.begin(),
                             found = numbers(coordinates), out = panel(directions)](Index j) {
        const double* const own = y[columns[j] - 1];
        const std::vector<Index> rows =
            distinct_rows(draws, own, all_orders + (columns[j] - 1) * draws);
        found[j] = static_cast<double>(ordered_coordinate(rows, dim, x) + 1);
        if (found[j] > 0.0 || turned.data == nullptr ||
            !curved_direction(rows, own, dim, turned, out[j])) {
          std::fill_n(out[j], dim, std::numeric_limits<double>::quiet_NaN());
        }
      });
  return Rcpp::List::create(Rcpp::Named("coordinate") = coordinates,
                            Rcpp::Named("directions") = directions);
}

// The laws of outputs that rise or fall along their `directions`, at a column of probabilities or
// values each. The `table` has a column per point, with the rows value, distribution function,
// density, and the error of the second that the draws do not show; NaN where there is no law. The
// first `checked` points of each output get their corrected `indicators`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_marginal_laws(SEXP settings, SEXP values, const Rcpp::IntegerMatrix& orders,
                             SEXP directions, SEXP points, bool are_probabilities, int checked,
                             int threads) {
  const IndexDesign design = read_design(settings);
  const double most_misfit = *numbers(element(settings, "most_misfit"), 1);
  const Index draws = design.draws;
  const Index count = count_columns(values);
  const Index each = count_rows(points);
  Rcpp::NumericVector table = new_array({4, each * count});
  std::fill(table.begin(), table.end(), std::numeric_limits<double>::quiet_NaN());
  const Rcpp::NumericVector indicators = new_array({draws, checked * count});

  auto one_law = [&, score = IndexScore(design), y = panel(values), a = panel(directions),
                  asked = panel(points), all_orders = orders.begin(), out = panel(table),
                  corrected = panel(indicators)](Index j, Team& team) mutable {
    fill_panel(draws, checked, 0.0, corrected.from(0, j * checked));
    if (std::isnan(a[j][0])) return;
    const int* const order = all_orders + j * draws;
    score.aim(a[j], order);
    const Link link(draws, score.u(), y[j], order);
    if (!(link.misfit() < most_misfit)) return;
    const Spline spline = score.fit(order, team);
    const MarginalLaw law({draws, score.u(), score.residual(), design.plan.weight, order}, spline);
    for (Index k = 0; k < each; ++k) {
      const double u = are_probabilities ? law.quantile(asked[j][k]) : link.inverse(asked[j][k]);
      if (std::isnan(u) || !(link.spans(u) || link.error(u) < most_misfit)) continue;
      const MarginalLaw::Estimate found = law.at(u);
      const Link::Point point = link.at(u);
      const std::array<double, 4> row{
          point.value, found.cdf, found.density / point.slope,
          std::hypot(found.unseen,
                     found.density * (link.misfit() + link.error(u) + kIntegralError))};
      std::copy(row.begin(), row.end(), out[j * each + k]);
      if (k < checked) law.corrected_indicator(u, corrected[j * checked + k]);
    }
  };
  Team team = r_team(threads);
  if (count == 1) {
    one_law(0, team);
  } else {
    team.run(count, [&team, one_law](Index j) mutable {
      Team alone(1, [&team](Index /*work*/) { team.checkpoint(); });
      one_law(j, alone);
    });
  }
  return Rcpp::List::create(Rcpp::Named("table") = table, Rcpp::Named("indicators") = indicators);
}
