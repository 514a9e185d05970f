#include "model/location_scale.h"

#include <cmath>

namespace vrmcmc {

LocationScale::LocationScale(Index leading, Index size, const double* coefficients)
    : leading_(leading),
      size_(size),
      coefficients_{coefficients, 2 * size},
      features_(zeros(2 * leading)),
      values_(zeros(2 * size)),
      scales_(size, 1.0),
      slopes_(values_),
      feature_slopes_(features_) {}

double LocationScale::set(const double* x) {
  if (coefficients_.data == nullptr) return 0.0;
  for (Index k = 0; k < leading_; ++k) {
    features_[k] = x[k];
    features_[leading_ + k] = std::sqrt(1.0 + x[k] * x[k]) - 1.0;
  }
  simd().affine(2 * size_, 2 * leading_, coefficients_[0], coefficients_.from(0, 1),
                features_.data(), values_.data());
  double log_jacobian = 0.0;
  for (Index j = 0; j < size_; ++j) {
    scales_[j] = std::exp(values_[size_ + j]);
    log_jacobian += values_[size_ + j];
  }
  return log_jacobian;
}

void LocationScale::reverse(const double* u, double* x_score, double* score) {
  if (coefficients_.data == nullptr) return;
  for (Index j = 0; j < size_; ++j) {
    slopes_[j] = score[j];
    score[j] *= scales_[j];
    slopes_[size_ + j] = score[j] * u[j] + 1.0;
  }
  std::fill(feature_slopes_.begin(), feature_slopes_.end(), 0.0);
  simd().cross(2 * size_, 2 * leading_, 1, coefficients_.from(0, 1), {slopes_.data(), 0},
               {feature_slopes_.data(), 2 * leading_}, false);
  for (Index k = 0; k < leading_; ++k) {
    const double bend = features_[k] / (features_[leading_ + k] + 1.0);
    x_score[k] += feature_slopes_[k] + bend * feature_slopes_[leading_ + k];
  }
}

}  // namespace vrmcmc
