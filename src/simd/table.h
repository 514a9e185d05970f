// The table of the path that includes this file.
#ifndef VRMCMC_SIMD_TABLE_H_
#define VRMCMC_SIMD_TABLE_H_

// The list of regression families.
#include "simd/family_binomial.h"
#include "simd/family_gamma.h"
#include "simd/family_gaussian.h"
#include "simd/family_negative_binomial.h"
#include "simd/family_poisson.h"

// The other kernels.
#include "simd/products.h"
#include "simd/special.h"

namespace vrmcmc {

static constexpr Kernels make_table(const char* name) {
  return {name,
          cross,
          combine,
          affine,
          shift,
          multiply,
          add_product,
          add_scaled,
          map_in_place<Exponential>,
          map_in_place<NormalCdf>,
          symmetric_sum<LogitLink>,
          symmetric_sum<ProbitLink>,
          &path_families};
}

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_TABLE_H_
