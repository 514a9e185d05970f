#include "model/group_covariance.h"

#include <cmath>
#include <utility>

namespace vrmcmc {
namespace {

constexpr double kRootHalf = 0.70710678118654752440;
constexpr double kLogRootTwoPi = 0.91893853320467274178;

double log_normal_density(double t) { return -0.5 * t * t - kLogRootTwoPi; }

double log_upper_tail(double t) {
  if (t < 0.0) return std::log1p(-0.5 * std::erfc(-t * kRootHalf));
  if (t < 35.0) return std::log(0.5 * std::erfc(t * kRootHalf));
  // erfc() would soon underflow. The next term of this series is below 1e-12.
  const double u = 1.0 / (t * t);
  return log_normal_density(t) - std::log(t) +
         std::log1p(u * (-1.0 + u * (3.0 + u * (-15.0 + u * 105.0))));
}

}  // namespace

Scale exponential_scale(double t, double mean) {
  const double log_tail = log_upper_tail(t);
  return {-mean * log_tail, -std::exp(log_normal_density(t) - log_tail) / log_tail};
}

GroupCovariance::GroupCovariance(std::vector<double> sd_means)
    : size_(length(sd_means)),
      sd_means_(std::move(sd_means)),
      sds_(size_),
      partials_(pairs()),
      root_(zeros(size_ * size_)),
      inverse_(root_),
      precision_(root_),
      product_(root_) {}

double GroupCovariance::set(const double* sd_coordinates, const double* pair_coordinates) {
  const double log_prior = set_correlation_root(pair_coordinates);
  log_det_ = 0.0;
  for (Index i = 0; i < size_; ++i) {
    sds_[i] = exponential_scale(sd_coordinates[i], sd_means_[i]);
    log_det_ += std::log(sds_[i].value * root_[i * size_ + i]);
  }
  set_precision();
  return log_prior;
}

double GroupCovariance::set_correlation_root(const double* coordinates) {
  double log_prior = 0.0;
  for (Index i = 0, pair = 0; i < size_; ++i) {
    double reach = 1.0;
    for (Index j = 0; j < i; ++j, ++pair) {
      const double t = coordinates[pair];
      const double rest = std::erfc(t * kRootHalf) * std::erfc(-t * kRootHalf);
      partials_[pair] = {std::erf(t * kRootHalf), 2.0 * std::exp(log_normal_density(t)), rest,
                         reach};
      root_[i * size_ + j] = partials_[pair].value * reach;
      reach *= std::sqrt(rest);
      log_prior += prior_power(j) * std::log(rest);
    }
    root_[i * size_ + i] = reach;
  }
  return log_prior;
}

void GroupCovariance::set_precision() {
  for (Index i = 0; i < size_; ++i) {
    for (Index j = 0; j <= i; ++j) {
      double sum = i == j ? 1.0 / sds_[i].value : 0.0;
      for (Index k = j; k < i; ++k) sum -= root_[i * size_ + k] * inverse_[k * size_ + j];
      inverse_[i * size_ + j] = sum / root_[i * size_ + i];
    }
  }
  for (Index i = 0; i < size_; ++i) {
    for (Index j = 0; j <= i; ++j) {
      double sum = 0.0;
      for (Index k = i; k < size_; ++k) sum += inverse_[k * size_ + i] * inverse_[k * size_ + j];
      precision_[i * size_ + j] = precision_[j * size_ + i] = sum;
    }
  }
}

void GroupCovariance::write(double* sds, double* correlations) const {
  for (Index i = 0; i < size_; ++i) {
    sds[i] = sds_[i].value;
    for (Index j = 0; j < i; ++j) {
      *correlations++ = dot(j + 1, &root_[i * size_], &root_[j * size_]);
    }
  }
}

// With T the root of the covariance and Q its inverse, f has the derivative -2 Q slopes T^-T in T.
void GroupCovariance::add_scores(const std::vector<double>& slopes, double groups,
                                 double* sd_scores, double* pair_scores) {
  for (Index j = 0; j < size_; ++j) {
    for (Index k = 0; k < size_; ++k) {
      product_[j * size_ + k] = dot(j + 1, &slopes[k * size_], &inverse_[j * size_]);
    }
  }
  for (Index i = 0; i < size_; ++i) {
    const auto in_root = [&](Index j) {
      return -2.0 * sds_[i].value * dot(size_, &precision_[i * size_], &product_[j * size_]);
    };
    // The derivative in the log of a factor that the row has from some column on.
    double in_log = in_root(i) * root_[i * size_ + i] - groups;
    for (Index j = i - 1; j >= 0; --j) {
      const Index pair = i * (i - 1) / 2 + j;
      const Partial& partial = partials_[pair];
      const double own = in_root(j);
      const double in_log_rest = 0.5 * in_log + prior_power(j);
      pair_scores[pair] +=
          partial.slope * (own * partial.reach - 2.0 * partial.value / partial.rest * in_log_rest);
      in_log += own * root_[i * size_ + j];
    }
    sd_scores[i] += in_log * sds_[i].log_slope;
  }
}

}  // namespace vrmcmc
