// The parts of a regression that R holds; see R/model-regression.R.
#ifndef VRMCMC_R_REGRESSION_H_
#define VRMCMC_R_REGRESSION_H_

#include "model/regression.h"
#include "r_bridge.h"

namespace vrmcmc {

Likelihood read_likelihood(SEXP model);
RegressionPrior read_prior(SEXP model);

}  // namespace vrmcmc

#endif  // VRMCMC_R_REGRESSION_H_
