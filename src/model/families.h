// The families of regression, by the names that R gives their kernels.
#ifndef VRMCMC_MODEL_FAMILIES_H_
#define VRMCMC_MODEL_FAMILIES_H_

#include <string>

#include "simd/kernels.h"

namespace vrmcmc {

// Distinct responses, and how often each occurs.
struct Tally {
  Index size;
  const double* value;
  const double* count;
};

struct Family {
  FamilyKernel rows;
  Index response_columns;
  // The part of the log likelihood that has the shape in it but no predictor. Null without a shape.
  FamilySum (*shape_terms)(const Tally& tally, double shape);
};

Family find_family(const std::string& name);

}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_FAMILIES_H_
