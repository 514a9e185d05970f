// Least squares on a few thousand stored draws, with each fold fitted on the others.
#ifndef VRMCMC_PREDICT_CROSS_FIT_H_
#define VRMCMC_PREDICT_CROSS_FIT_H_

#include "control/columns.h"

namespace vrmcmc {

// Chains of n draws, stacked.
struct FoldedDraws {
  Index n;
  Index chains;
  std::vector<Rows> segments;
  Index folds;
  const double* weight;  // null for equal ones

  Index size() const { return n * chains; }
  Index first_of(const Rows& rows) const { return rows.chain * n + rows.first; }
};

class CrossFit {
 public:
  // `columns` holds sizes.back() regressors and then the response. See nested_fits().
  CrossFit(const FoldedDraws& draws, ConstPanel columns, const std::vector<int>& sizes,
           double margin);

  // The coefficients from all draws.
  const double* overall() const { return &fits_[draws_.folds * size_]; }
  // The response, less the held-out fit of the regressors from `first` on.
  void subtract_from(Index first, double* out) const;

 private:
  const FoldedDraws& draws_;
  ConstPanel columns_;
  Index size_;
  std::vector<double> fits_;
};

}  // namespace vrmcmc

#endif  // VRMCMC_PREDICT_CROSS_FIT_H_
