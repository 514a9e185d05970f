// The Poisson family, less each row's largest possible log likelihood, which for large counts would
// swamp the rest. The response has two columns: y, and log(y) or 0 where y is.
#ifndef VRMCMC_SIMD_FAMILY_POISSON_H_
#define VRMCMC_SIMD_FAMILY_POISSON_H_

#include "simd/family.h"

namespace vrmcmc {
namespace {

struct PoissonFamily {
  VRMCMC_INLINE int prepare(const FamilyRows& rows, Prepared& prepared) {
    map<BoundedExponential>(padded_count(rows), rows.eta, prepared.first);
    return 0;
  }
  VRMCMC_INLINE RowTerms terms(const FamilyRows& rows, const Prepared& prepared, int /*shared*/,
                               Index i) {
    const Vec y = load(rows.response[0] + i);
    const Vec mean = load(prepared.first + i);
    return {y * (load(rows.eta + i) - load(rows.response[1] + i)) + (y - mean), y - mean, mean,
            Vec{}};
  }
};

}  // namespace

const bool kPoisson = enrol("poisson", {family_sum<PoissonFamily>, 2, nullptr});

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_FAMILY_POISSON_H_
