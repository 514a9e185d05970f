// Binary regression with a symmetric link and a Gaussian prior.
#ifndef VRMCMC_MODEL_REGRESSION_H_
#define VRMCMC_MODEL_REGRESSION_H_

#include "model/target.h"

namespace vrmcmc {

// Every row is a success: a failure enters with its predictors and offset negated.
struct RegressionData {
  Index rows;
  ConstPanel design;
  const double* offset;
  const double* count;
};

Target regression_target(const RegressionData& data, LinkKernel link, Target prior);

}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_REGRESSION_H_
