#include "marginal/index_score.h"

#include <array>
#include <cmath>
#include <iterator>

#include "linalg/nested_fits.h"

namespace vrmcmc {
namespace {

constexpr double kClosestKnots = 0.01;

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
  const std::vector<double> knots = choose_knots(order);
  basis_.resize(design_.draws * length(knots));
  gather(spline_columns(stored_columns({u_.data()}, design_.plan.n), knots), design_.plan.segments,
         team, {basis_.data(), design_.draws});
  residual_ = score_;
  simd().add_scaled(design_.draws, 1.0, u_.data(), residual_.data());
  const double misfit = dot(design_.draws, residual_.data(), residual_.data());
  if (misfit < design_.enough * static_cast<double>(design_.draws))
    return fit_sizes(knots, {0}, team);
  if (design_.least_share > 0.0) {
    Spline alone = fit_sizes(knots, {0}, team);
    if (design_.fields.empty() || share_in_fields() < design_.least_share) return alone;
  }
  return fit_sizes(knots, design_.sizes, team);
}

// The scores across u, times 1, u or u^2, are nearly orthogonal. So the residual's squared
// correlations with them, less what chance gives, add up to what their regression would explain.
double IndexScore::share_in_fields() const {
  const Index dim = design_.dim;
  std::vector<double> sums = zeros(3 * (dim + 1));
  const Panel along{sums.data() + 3 * dim, 1};
  std::array<double, 3 * kBlockRows> memory{};
  const Panel powers{memory.data(), kBlockRows};
  for (Index first = 0; first < design_.draws; first += kBlockRows) {
    const Index rows = std::min(kBlockRows, design_.draws - first);
    std::copy_n(&residual_[first], rows, powers[0]);
    simd().multiply(rows, &u_[first], powers[0], powers[1]);
    simd().multiply(rows, &u_[first], powers[1], powers[2]);
    simd().add_scaled(rows, -1.0, powers[0], powers[2]);
    simd().cross(rows, dim, 3, design_.scores.from(first, 0), powers, {sums.data(), dim}, false);
    simd().cross(rows, 1, 3, {&score_[first], 0}, powers, along, false);
  }
  // The last, u^2 - 1, has the variance 2.
  const auto square = [&](Index k) {
    return (dot(dim, &sums[k * dim], &sums[k * dim]) - along[k][0] * along[k][0]) / (k < 2 ? 1 : 2);
  };
  const auto draws = static_cast<double>(design_.draws);
  const double whole = dot(design_.draws, residual_.data(), residual_.data());
  return ((square(0) + square(1) + square(2)) / whole - 3.0 * static_cast<double>(dim - 1)) / draws;
}

Spline IndexScore::fit_sizes(const std::vector<double>& knots, std::vector<int> sizes, Team& team) {
  const SumPlan& plan = design_.plan;
  const Index bends = length(knots);
  for (int& size : sizes) size += static_cast<int>(bends);
  const Index most = sizes.back();

  std::vector<double> sums = zeros((most + 1) * (most + 1) * plan.folds);
  cross_sums(nullptr, most + 1, regression_columns(bends, most - bends), plan, team, sums.data(),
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
  add_fitted(regression_columns(bends, size - bends), plan.segments, plan.n, {0},
             {weights.data(), size + 1}, team, {residual_.data(), design_.draws});
  return {knots, spline};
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

// The spline's basis, the first `field_count` Stein columns, and the score along u.
Columns IndexScore::regression_columns(Index bends, Index field_count) const {
  const Index n = design_.plan.n;
  std::vector<const double*> basis(bends);
  for (Index j = 0; j < bends; ++j) basis[j] = &basis_[j * design_.draws];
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
