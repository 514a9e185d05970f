#include "predict/predictor.h"

#include <cmath>
#include <limits>

#include "summary/summary.h"

namespace vrmcmc {
namespace {

constexpr int kControls = 7;

}  // namespace

// Columns: 1; u; the Stein terms phi' + phi score, for phi = u, u^2, u^3, h and h^2, where h is the
// standardised prediction; and h itself.
void Predictor::fill_controls(double centre, double unit, Panel columns) const {
  for (Index i = 0; i < length(values_); ++i) {
    const double u = index_.u()[i];
    const double score = index_.score()[i];
    const double h = (values_[i] - centre) / unit;
    const double slope = slopes_[i] / unit;
    columns[0][i] = 1.0;
    columns[1][i] = u;
    columns[2][i] = 1.0 + u * score;
    columns[3][i] = u * (2.0 + u * score);
    columns[4][i] = u * u * (3.0 + u * score);
    columns[5][i] = slope + h * score;
    columns[6][i] = h * (2.0 * slope + h * score);
    columns[kControls][i] = h;
  }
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
  fill_controls(plain.mean, plain.spread, columns);
  const CrossFit first(layout, columns, sizes, draws_.margin);
  first.subtract_from(1, corrected_.data());
  const MeanSummary mean = summarise_mean(corrected, layout.weight, batches_, batch_sums, scratch_);

  simd().multiply(size, columns[kControls], columns[kControls], columns[kControls]);
  CrossFit(layout, columns, sizes, draws_.margin).subtract_from(1, corrected_.data());
  const double variance = moments(corrected, layout.weight).mean - std::pow(mean.moments.mean, 2);
  // A variance that the control has made negative is no estimate.
  return {std::clamp(plain.mean + plain.spread * mean.moments.mean, *least, *most),
          plain.spread * mean.standard_error, plain.spread * first.overall()[1] / spread,
          plain.spread * (variance > 0.0 ? std::sqrt(variance) : 1.0), ends};
}

}  // namespace vrmcmc
