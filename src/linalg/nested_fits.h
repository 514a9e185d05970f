// Least squares on the leading columns of a Gram matrix, with their number chosen on held-out
// folds.
#ifndef VRMCMC_LINALG_NESTED_FITS_H_
#define VRMCMC_LINALG_NESTED_FITS_H_

#include <vector>

#include "parallel/team.h"

namespace vrmcmc {

// Each of the `folds` matrices in `sums` is a Gram matrix of p columns and a response, in that
// order. `sizes` rise, and a larger one must cut the held-out squared error to `margin`. Writes the
// p coefficients without each fold and then from all, and returns their number.
Index nested_fits(Index p, Index folds, const double* sums, const std::vector<int>& sizes,
                  double margin, Team& team, Panel fits);

}  // namespace vrmcmc

#endif  // VRMCMC_LINALG_NESTED_FITS_H_
