// Least squares of each output on an intercept and a few columns of its own.
#ifndef VRMCMC_CONTROL_OWN_FITS_H_
#define VRMCMC_CONTROL_OWN_FITS_H_

#include <vector>

#include "simd/kernels.h"

namespace vrmcmc {

// What own_sums() gives, and the fold of each batch.
struct OwnSums {
  Index each;
  Index outputs;
  Index folds;
  const double* sums;
  ConstPanel batches;
  std::vector<Index> batch_fold;
};

// Writes an output's coefficients without each fold and then from all, as the columns of `fits`;
// and the batch sums of its residuals: `held_out`, and under the last fit, `own`.
void fit_own(const OwnSums& found, Index output, Panel fits, double* held_out, double* own);

}  // namespace vrmcmc

#endif  // VRMCMC_CONTROL_OWN_FITS_H_
