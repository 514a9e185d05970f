// The gaussian family, whose shape is sigma. A row's variance is sigma^2 / weight.
#ifndef VRMCMC_SIMD_FAMILY_GAUSSIAN_H_
#define VRMCMC_SIMD_FAMILY_GAUSSIAN_H_

#include <cmath>
#include <numeric>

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
  static FamilySum shape_terms(const Tally& tally, double sigma) {
    const double rows = std::accumulate(tally.count, tally.count + tally.size, 0.0);
    return {-rows * std::log(sigma), -rows};
  }
};

}  // namespace

const bool kGaussian =
    enrol("gaussian", {family_sum<GaussianFamily>, 1, GaussianFamily::shape_terms});

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_FAMILY_GAUSSIAN_H_
