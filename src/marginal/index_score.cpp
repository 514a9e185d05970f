#include "marginal/index_score.h"

#include <cmath>
#include <functional>
#include <iterator>

#include "linalg/cholesky.h"
#include "linalg/nested_fits.h"

namespace vrmcmc {
namespace {

constexpr double kClosestKnots = 0.01;
constexpr int kPowers = 3;

}  // namespace

void IndexScore::aim(const double* direction, const int* order) {
  const Index dim = design_.dim;
  double rise = 0.0;
  for (Index j = 0; j < dim; ++j) {
    const double* const z = design_.points[j] - 1;
    rise += direction[j] * (z[order[design_.draws - 1]] - z[order[0]]);
  }
  direction_ = zeros(dim);
  simd().add_scaled(dim, std::copysign(1.0 / std::sqrt(dot(dim, direction, direction)), rise),
                    direction, direction_.data());
  const auto along = [&](ConstPanel columns, std::vector<double>& out) {
    out.assign(design_.draws, 0.0);
    simd().affine(design_.draws, dim, out.data(), columns, direction_.data(), out.data());
  };
  along(design_.points, u_);
  along(design_.scores, score_);
}

Spline IndexScore::fit(const int* order, Team& team) {
  const SumPlan& plan = design_.plan;
  const std::vector<double> knots = choose_knots(order);
  const Index bends = length(knots);
  basis_.resize(design_.draws * (bends + kPowers));
  const Panel basis{basis_.data(), design_.draws};
  gather(spline_columns(stored_columns({u_.data()}, plan.n), knots), plan.segments, team, basis);

  if (design_.fields.empty()) {
    Spline alone = fit_sizes(knots, bends, {0}, team);
    if (design_.dim == 1) return alone;
    write_steepest_fields(basis.from(0, bends));
    // The whitening was fitted on all the draws, and leaves a bias unless each fold's constant
    // field comes from the others. So that one is no candidate.
    if (design_.factors != nullptr) {
      simd().add_scaled(design_.draws, -1.0, basis[bends + kPowers - 1], score_.data());
    }
    return fit_sizes(knots, bends + kPowers - 1, {0, kPowers - 1}, team);
  }
  residual_ = score_;
  simd().add_scaled(design_.draws, 1.0, u_.data(), residual_.data());
  const double misfit = dot(design_.draws, residual_.data(), residual_.data());
  const bool enough = misfit < design_.enough * static_cast<double>(design_.draws);
  return fit_sizes(knots, bends, enough ? std::vector<int>{0} : design_.sizes, team);
}

// `sizes` count the columns after the spline's: the `stored` ones, and then the design's.
Spline IndexScore::fit_sizes(const std::vector<double>& knots, Index stored, std::vector<int> sizes,
                             Team& team) {
  const SumPlan& plan = design_.plan;
  const Index bends = length(knots);
  for (int& size : sizes) size += static_cast<int>(bends);
  const Index most = sizes.back();

  std::vector<double> sums = zeros((most + 1) * (most + 1) * plan.folds);
  cross_sums(nullptr, most + 1, regression_columns(stored, most - stored), plan, team, sums.data(),
             {nullptr, 0});
  std::vector<double> memory = zeros(most * (plan.folds + 1));
  const Panel fits{memory.data(), most};
  const Index size = nested_fits(most, plan.folds, sums.data(), sizes, design_.margin, team, fits);

  // The law needs one spline for all folds. It may be any, so it need not be held out.
  const double* const spline = fits[plan.folds];
  std::vector<double> weights;
  for (Index fold = 0; fold < plan.folds; ++fold) {
    for (Index j = 0; j < size; ++j) weights.push_back(j < bends ? -spline[j] : -fits[fold][j]);
    weights.push_back(1.0);
  }
  residual_.assign(design_.draws, 0.0);
  add_fitted(regression_columns(std::min(size, stored), size - stored), plan.segments, plan.n, {0},
             {weights.data(), size + 1}, team, {residual_.data(), design_.draws});
  return {knots, spline};
}

// Fields across u, times u, u^2 - 1 or 1, are nearly orthogonal from one of these sets to the next,
// and within each have nearly the Gram matrix of the scores. So their regressions need none of
// their own. Each fold takes the directions that the others give.
void IndexScore::write_steepest_fields(Panel out) {
  const SumPlan& plan = design_.plan;
  const Index dim = design_.dim;
  const Index cells = dim * kPowers;
  const auto start = [&](const Rows& rows) { return rows.chain * plan.n + rows.first; };
  const auto times_powers = [&] {
    for (Index i = 0; i < design_.draws; ++i) {
      out[0][i] *= u_[i];
      out[1][i] *= u_[i] * u_[i] - 1.0;
    }
  };
  for (Index k = 0; k < kPowers; ++k) std::copy(residual_.begin(), residual_.end(), out[k]);
  times_powers();
  if (plan.weight != nullptr) scale_rows(design_.draws, kPowers, plan.weight, out);

  std::vector<double> sums = zeros(cells * (plan.folds + 1));
  double* const total = &sums[cells * plan.folds];
  for (const Rows& rows : plan.segments) {
    simd().cross(rows.count, dim, kPowers, design_.scores.from(start(rows), 0),
                 out.from(start(rows), 0), {&sums[cells * rows.fold], dim}, false);
  }
  for (Index fold = 0; fold < plan.folds; ++fold) {
    simd().add_scaled(cells, 1.0, &sums[cells * fold], total);
  }
  for (Index fold = 0; fold < plan.folds; ++fold) {
    double* const own = &sums[cells * fold];
    std::transform(total, total + cells, own, own, std::minus<>());
    solve_across(fold, {own, dim});
  }
  fill_panel(design_.draws, kPowers, 0.0, out);
  for (const Rows& rows : plan.segments) {
    simd().combine(rows.count, dim, kPowers, design_.scores.from(start(rows), 0),
                   {&sums[cells * rows.fold], dim}, out.from(start(rows), 0));
  }
  times_powers();
}

// Least squares among the directions that are orthogonal to u's.
void IndexScore::solve_across(Index fold, Panel sums) const {
  const Index dim = design_.dim;
  std::vector<double> along = direction_;
  if (design_.factors != nullptr) {
    const ConstPanel factor{design_.factors + fold * dim * dim, dim};
    solve_cholesky(dim, kPowers, factor, sums);
    solve_cholesky(dim, 1, factor, {along.data(), dim});
  }
  const double reach = dot(dim, along.data(), direction_.data());
  for (Index k = 0; k < kPowers && reach > 0.0; ++k) {
    simd().add_scaled(dim, -dot(dim, sums[k], direction_.data()) / reach, along.data(), sums[k]);
  }
}

std::vector<double> IndexScore::choose_knots(const int* order) const {
  std::vector<double> knots;
  for (const int rank : design_.knot_ranks) {
    const double knot = u_[order[rank - 1] - 1];
    if (knots.empty() || knot > knots.back() + kClosestKnots) knots.push_back(knot);
  }
  if (knots.size() < 2) knots = {-1.0, 1.0};
  return knots;
}

// The `stored` columns, the first `field_count` Stein columns, and the score along u.
Columns IndexScore::regression_columns(Index stored, Index field_count) const {
  const Index n = design_.plan.n;
  std::vector<const double*> basis(stored);
  for (Index j = 0; j < stored; ++j) basis[j] = &basis_[j * design_.draws];
  std::vector<Columns> parts{stored_columns(basis, n)};
  std::vector<AxisField> fields;
  std::copy_if(design_.fields.begin(), design_.fields.end(), std::back_inserter(fields),
               [field_count](const AxisField& field) { return field.column < field_count; });
  if (!fields.empty()) parts.push_back(field_columns(turned_columns(), fields));
  parts.push_back(stored_columns({score_.data()}, n));
  return joined_columns(parts);
}

// The points and then the scores, reflected so that their first coordinate lies along u. If u is
// itself a coordinate, it and the first change places.
Columns IndexScore::turned_columns() const {
  const Index dim = design_.dim;
  const auto turn = [dim, a = direction_.data()](Index count, ConstPanel from, const double* along,
                                                 Panel out) {
    std::copy_n(along, count, out[0]);
    simd().add_scaled(count, std::copysign(1.0, a[0]), from[0], out[0]);
    for (Index j = 1; j < dim; ++j) {
      const double share = -a[j] / (1.0 + std::abs(a[0]));
      simd().affine(count, 1, from[j], out, &share, out[j]);
    }
    std::copy_n(along, count, out[0]);
  };
  return {2 * dim, [this, dim, turn](const Rows& rows, Panel out) {
            const Index first = rows.chain * design_.plan.n + rows.first;
            turn(rows.count, design_.points.from(first, 0), &u_[first], out);
            turn(rows.count, design_.scores.from(first, 0), &score_[first], out.from(0, dim));
          }};
}

}  // namespace vrmcmc
