// z = location + exp(log scale) u, entry by entry, where both are additive functions of some
// leading coordinates x. Each x has two features, itself and sqrt(1 + x^2) - 1, so that far out the
// functions are straight.
#ifndef VRMCMC_MODEL_LOCATION_SCALE_H_
#define VRMCMC_MODEL_LOCATION_SCALE_H_

#include <vector>

#include "linalg/block.h"

namespace vrmcmc {

class LocationScale {
 public:
  // `coefficients` has a row for each location and then for each log scale; and a column for 1, for
  // each x and for each second feature. If it is null, z is u.
  LocationScale(Index leading, Index size, const double* coefficients);

  // Returns the log of the Jacobian.
  double set(const double* x);
  double scale(Index j) const { return scales_[j]; }
  double forward(Index j, double u) const { return values_[j] + scales_[j] * u; }
  double backward(Index j, double z) const { return (z - values_[j]) / scales_[j]; }
  // Turns the scores of x and z into those of x and u, with the Jacobian's.
  void reverse(const double* u, double* x_score, double* score);

 private:
  Index leading_;
  Index size_;
  ConstPanel coefficients_;
  std::vector<double> features_;
  std::vector<double> values_;
  std::vector<double> scales_;
  std::vector<double> slopes_;
  std::vector<double> feature_slopes_;
};

}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_LOCATION_SCALE_H_
