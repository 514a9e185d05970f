// A user's compiled log density.
#ifndef VRMCMC_MODEL_COMPILED_H_
#define VRMCMC_MODEL_COMPILED_H_

#include "model/target.h"
#include "vrmcmc/model.h"

// Rcpp gives the R condition the name of the exception's type as its class.
struct vrmcmc_bad_model : std::runtime_error {
  using std::runtime_error::runtime_error;
};

namespace vrmcmc {

Target compiled_target(const detail::Interface& interface, Index dim, std::vector<Array> arrays);

}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_COMPILED_H_
