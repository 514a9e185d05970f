#include "predict/index_score.h"

#include <cmath>
#include <numeric>

#include "marginal/law.h"
#include "summary/summary.h"

namespace vrmcmc {
namespace {

constexpr double kClosestKnots = 0.01;

}  // namespace

void IndexScore::fit(const double* direction) {
  const FoldedDraws& layout = draws_.layout;
  const Index size = layout.size();
  u_.assign(size, 0.0);
  score_.assign(size, 0.0);
  simd().affine(size, draws_.dim, u_.data(), draws_.points, direction, u_.data());
  simd().affine(size, draws_.dim, score_.data(), draws_.scores, direction, score_.data());
  sort_draws();
  choose_knots();

  const Index knots = length(knots_);
  std::vector<int> sizes = draws_.rungs;
  for (int& count : sizes) count += static_cast<int>(knots);
  // A stride of a power of two would put all columns in the same cache sets.
  const Index stride = size + kRowMultiple;
  columns_.resize(stride * (sizes.back() + 1));
  const Panel columns{columns_.data(), stride};
  std::vector<Columns> parts{spline_columns(stored_columns({u(), 0}, 1, layout.n), knots_)};
  if (!draws_.fields.empty()) {
    parts.push_back(field_columns(turned_columns(direction), draws_.fields));
  }
  const Columns regressors = joined_columns(parts);
  for (const Rows& segment : layout.segments) {
    for_each_block(segment, [&](const Rows& rows) {
      regressors.fill(rows, columns.from(layout.first_of(rows), 0));
    });
  }
  std::copy(score_.begin(), score_.end(), columns[sizes.back()]);

  const CrossFit found(layout, columns, sizes, draws_.margin);
  found.subtract_from(knots, score_.data());
  spline_.assign(found.overall(), found.overall() + knots);
  residual_ = score_;
  for (Index k = 0; k < knots; ++k) {
    simd().add_scaled(size, -spline_[k], columns[k], residual_.data());
  }
}

// Buckets of equal width hold a few draws each, which is several times quicker than one sort.
void IndexScore::sort_draws() {
  const Index size = length(u_);
  const auto [low, high] = std::minmax_element(u_.begin(), u_.end());
  const double lowest = *low;
  const double density = *high > lowest ? static_cast<double>(size - 1) / (*high - lowest) : 0.0;
  const auto bucket = [&](Index i) { return static_cast<Index>((u_[i] - lowest) * density); };
  std::vector<int> next(size + 1);
  for (Index i = 0; i < size; ++i) ++next[bucket(i) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  order_.resize(size);
  for (Index i = 0; i < size; ++i) order_[next[bucket(i)]++] = static_cast<int>(i + 1);
  int begin = 0;
  for (const int end : next) {
    if (end - begin > 1) {
      std::sort(order_.begin() + begin, order_.begin() + end,
                [&](int a, int b) { return u_[a - 1] < u_[b - 1]; });
    }
    begin = end;
  }
}

void IndexScore::choose_knots() {
  knots_.clear();
  for (const int rank : draws_.knot_ranks) {
    const double knot = u_[order_[rank - 1] - 1];
    if (knots_.empty() || knot > knots_.back() + kClosestKnots) knots_.push_back(knot);
  }
  if (knots_.size() < 2) knots_ = {-1.0, 1.0};
}

// The points and then the scores, reflected so that their first coordinate lies along `direction`.
Columns IndexScore::turned_columns(const double* direction) const {
  const Index dim = draws_.dim;
  const double sign = std::copysign(1.0, direction[0]);
  const auto turn = [=](Index count, ConstPanel from, const double* along, Panel out) {
    std::copy_n(along, count, out[0]);
    simd().add_scaled(count, sign, from[0], out[0]);
    for (Index j = 1; j < dim; ++j) {
      const double share = -direction[j] / (1.0 + std::abs(direction[0]));
      simd().affine(count, 1, from[j], out, &share, out[j]);
    }
    std::copy_n(along, count, out[0]);
  };
  return {2 * dim, [this, dim, turn](const Rows& rows, Panel out) {
            const Index first = draws_.layout.first_of(rows);
            turn(rows.count, draws_.points.from(first, 0), u() + first, out);
            turn(rows.count, draws_.scores.from(first, 0), score() + first, out.from(0, dim));
          }};
}

std::array<double, 2> IndexScore::quantiles(const std::array<double, 2>& probabilities) {
  const FoldedDraws& layout = draws_.layout;
  const MarginalLaw law(
      {layout.size(), u(), residual_.data(), layout.weight, draws_.effective, order_.data()},
      marginal_score());
  const auto quantile = [&](double probability) {
    const double found = law.quantile(probability);
    if (!std::isfinite(found)) return plain_quantile(probability);
    law.corrected_indicator(found, columns_.data());
    const double spread = moments({columns_.data(), layout.n, layout.chains}, layout.weight).spread;
    const MarginalLaw::Estimate at = law.at(found);
    const double variance = spread * spread + at.unseen * at.unseen * draws_.effective;
    const bool wins = at.density > 0.0 && variance < probability * (1.0 - probability);
    return wins ? found : plain_quantile(probability);
  };
  return {quantile(probabilities[0]), quantile(probabilities[1])};
}

double IndexScore::plain_quantile(double probability) const {
  const double* const weight = draws_.layout.weight;
  const Index size = length(u_);
  double left = probability * (weight != nullptr ? std::accumulate(weight, weight + size, 0.0)
                                                 : static_cast<double>(size));
  for (const int draw : order_) {
    left -= weight != nullptr ? weight[draw - 1] : 1.0;
    if (left <= 0.0) return u_[draw - 1];
  }
  return u_[order_.back() - 1];
}

}  // namespace vrmcmc
