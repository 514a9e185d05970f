#include "predict/predictor.h"

#include <cmath>
#include <limits>
#include <numeric>

#include "summary/summary.h"

namespace vrmcmc {
namespace {

constexpr int kControls = 7;

// 1; u; the Stein terms phi' + phi score, for phi = u, u^2, u^3, h and h^2; and last h itself.
std::array<double, kControls + 1> controls_at(double u, double score, double h, double slope) {
  return {1.0,
          u,
          1.0 + u * score,
          u * (2.0 + u * score),
          u * u * (3.0 + u * score),
          slope + h * score,
          h * (2.0 * slope + h * score),
          h};
}

}  // namespace

void Predictor::fill_controls(const Curve& curve, Panel columns) const {
  const double inverse = 1.0 / curve.unit;
  for (Index i = 0; i < length(values_); ++i) {
    const auto row = controls_at(index_.u()[i], index_.score()[i],
                                 (values_[i] - curve.centre) * inverse, slopes_[i] * inverse);
    for (Index j = 0; j <= kControls; ++j) columns[j][i] = row[j];
  }
}

// The mean size of what the fit leaves of h beyond the outermost draw, where a curved h and its
// controls part. The draws cannot show it, so their score is continued as a straight line.
double Predictor::left_beyond(int side, const Curve& curve, const double* fit) const {
  constexpr int kPoints = 40;
  constexpr double kStride = 0.2;
  const double end = index_.outermost(side);
  const Spline::Point at_end = index_.marginal_score().at(end);
  const double rate = std::max(-side * at_end.value, 1.0);
  const double bend = std::max(-at_end.slope, 0.25);
  double mass = 0.0;
  double left = 0.0;
  for (int k = 0; k < kPoints; ++k) {
    const double beyond = (k + 0.5) * kStride;
    const double u = end + side * beyond;
    const LinkPoint point = link_(curve.level + curve.spread * u);
    const auto row =
        controls_at(u, -side * (rate + bend * beyond), (point.value - curve.centre) / curve.unit,
                    point.slope * curve.spread / curve.unit);
    const double density = std::exp(-beyond * (rate + 0.5 * bend * beyond));
    mass += density;
    left += density *
            std::abs(row[kControls] - std::inner_product(fit, fit + kControls, row.begin(), 0.0));
  }
  return std::isfinite(left) ? left / mass : std::numeric_limits<double>::infinity();
}

Prediction Predictor::predict(double level, const double* direction, double* batch_sums) {
  const FoldedDraws& layout = draws_.layout;
  const Index size = layout.size();
  const double spread = std::sqrt(dot(draws_.dim, direction, direction));
  const double at_level = link_(level).value;
  if (!(spread > 0.0)) return {at_level, 0.0, 0.0, 0.0, {at_level, at_level}};
  std::vector<double> along(direction, direction + draws_.dim);
  for (double& entry : along) entry /= spread;
  index_.fit(along.data());
  std::array<double, 2> ends = index_.quantiles(probabilities_);
  for (double& end : ends) end = link_(level + spread * end).value;

  values_.resize(size);
  slopes_.resize(size);
  for (Index i = 0; i < size; ++i) {
    const LinkPoint point = link_(level + spread * index_.u()[i]);
    values_[i] = point.value;
    slopes_[i] = point.slope * spread;
  }
  const auto [least, most] = std::minmax_element(values_.begin(), values_.end());
  if (std::isinf(*most)) return {*most, *most, 0.0, *most, ends};
  const Moments plain = moments({values_.data(), layout.n, layout.chains}, layout.weight);
  if (!(plain.spread >= std::numeric_limits<double>::min()))
    return {plain.mean, 0.0, 0.0, 0.0, ends};

  const Index stride = size + kRowMultiple;
  columns_.resize(stride * (kControls + 1));
  corrected_.resize(size);
  const Panel columns{columns_.data(), stride};
  const Series corrected{corrected_.data(), layout.n, layout.chains};
  const std::vector<int> sizes{1, 2, 3, 5, 6, kControls};
  const Curve curve{level, spread, plain.mean, plain.spread};
  fill_controls(curve, columns);
  const CrossFit first(layout, columns, sizes, draws_.margin);
  first.subtract_from(1, corrected_.data());
  const MeanSummary mean = summarise_mean(corrected, layout.weight, batches_, batch_sums, scratch_);
  const double estimate = plain.mean + plain.spread * mean.moments.mean;
  // Fitted to a few far draws, a control can overshoot all the others.
  if (!(estimate > *least && estimate < *most && mean.moments.spread < 1.0)) {
    const Series raw{columns[kControls], layout.n, layout.chains};
    const double error =
        summarise_mean(raw, layout.weight, batches_, batch_sums, scratch_).standard_error;
    return {plain.mean, plain.spread * error, 0.0, plain.spread, ends};
  }

  const double unseen =
      (left_beyond(-1, curve, first.overall()) + left_beyond(1, curve, first.overall())) /
      draws_.effective;

  simd().multiply(size, columns[kControls], columns[kControls], columns[kControls]);
  CrossFit(layout, columns, sizes, draws_.margin).subtract_from(1, corrected_.data());
  const double variance = moments(corrected, layout.weight).mean - std::pow(mean.moments.mean, 2);
  // A variance that the control has made negative is no estimate.
  return {estimate, plain.spread * std::hypot(mean.standard_error, unseen),
          plain.spread * first.overall()[1] / spread,
          plain.spread * (variance > 0.0 ? std::sqrt(variance) : 1.0), ends};
}

}  // namespace vrmcmc
