// The prior covariance of one group's effects. Its parameters are sampled as the normal scores of
// their priors: the log of a scale near zero has a long tail, on which chains crawl.
#ifndef VRMCMC_MODEL_GROUP_COVARIANCE_H_
#define VRMCMC_MODEL_GROUP_COVARIANCE_H_

#include <vector>

#include "linalg/block.h"

namespace vrmcmc {

struct Scale {
  double value;
  // The derivative of its log.
  double log_slope;
};

// The quantile of an exponential law at which a standard normal has the value t.
Scale exponential_scale(double t, double mean);

// Exponential sds, and LKJ(1) correlations by way of the partial ones (Lewandowski, Kurowicka and
// Joe 2009). Pairs go (1, 0), (2, 0), (2, 1), ...; square matrices are stored by rows.
class GroupCovariance {
 public:
  explicit GroupCovariance(std::vector<double> sd_means);

  Index size() const { return size_; }
  Index pairs() const { return size_ * (size_ - 1) / 2; }

  // Returns the log density of the coordinates over that of standard normals, but for a constant.
  double set(const double* sd_coordinates, const double* pair_coordinates);

  void write(double* sds, double* correlations) const;
  const std::vector<double>& precision() const { return precision_; }
  // Of the root of the covariance.
  double log_det() const { return log_det_; }

  // Adds the derivatives of f - groups * log_det() + set(), where f has the symmetric `slopes` in
  // the entries of the precision.
  void add_scores(const std::vector<double>& slopes, double groups, double* sd_scores,
                  double* pair_scores);

 private:
  struct Partial {
    double value;
    double slope;
    // One less its square.
    double rest;
    // The product of the roots of the rests before it in its row.
    double reach;
  };

  double set_correlation_root(const double* coordinates);
  void set_precision();
  // The power of `rest` in the prior of a partial correlation in this column.
  double prior_power(Index column) const { return 0.5 * static_cast<double>(size_ - 2 - column); }

  Index size_;
  std::vector<double> sd_means_;
  std::vector<Scale> sds_;
  std::vector<Partial> partials_;
  // Lower triangular: of the correlations; and the inverse of that of the covariance.
  std::vector<double> root_;
  std::vector<double> inverse_;
  std::vector<double> precision_;
  std::vector<double> product_;
  double log_det_ = 0.0;
};

}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_GROUP_COVARIANCE_H_
