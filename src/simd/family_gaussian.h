// The gaussian family without the log of sigma, its shape. A row's variance is sigma^2 / weight.
#ifndef VRMCMC_SIMD_FAMILY_GAUSSIAN_H_
#define VRMCMC_SIMD_FAMILY_GAUSSIAN_H_

#include "simd/family.h"

namespace vrmcmc {
namespace {

struct GaussianFamily {
  VRMCMC_INLINE double prepare(const FamilyRows& rows, Prepared& /*prepared*/) {
    return 1.0 / rows.shape;
  }
  VRMCMC_INLINE RowTerms terms(const FamilyRows& rows, const Prepared& /*prepared*/, double inverse,
                               Index i) {
    const Vec z = (load(rows.response[0] + i) - load(rows.eta + i)) * inverse;
    return {-0.5 * z * z, z * inverse, splat(inverse * inverse), z * z};
  }
};

}  // namespace
}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_FAMILY_GAUSSIAN_H_
