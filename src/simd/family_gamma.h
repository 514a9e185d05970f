// The Gamma family with a log link. The shape is the dispersion, and a row's variance is that times
// its squared mean, over its weight. The response is log(y), and the tally is of the weights.
#ifndef VRMCMC_SIMD_FAMILY_GAMMA_H_
#define VRMCMC_SIMD_FAMILY_GAMMA_H_

#include <cmath>

#include "simd/family.h"
#include "simd/stirling.h"

namespace vrmcmc {
namespace {

struct GammaFamily {
  VRMCMC_INLINE double prepare(const FamilyRows& rows, Prepared& prepared) {
    for (Index i = 0; i < padded_count(rows); i += kLanes) {
      store(prepared.first + i, load(rows.response[0] + i) - load(rows.eta + i));
    }
    map<BoundedExponential>(padded_count(rows), prepared.first, prepared.second);
    return 1.0 / rows.shape;
  }
  VRMCMC_INLINE RowTerms terms(const FamilyRows& /*rows*/, const Prepared& prepared,
                               double precision, Index i) {
    const Vec gap = load(prepared.first + i);
    const Vec ratio = load(prepared.second + i);
    // Half the deviance. Near a perfect fit only its series keeps the digits.
    const Vec series =
        gap * gap * (1.0 / 2 + gap * (1.0 / 6 + gap * (1.0 / 24 + gap * (1.0 / 120))));
    const Vec misfit = magnitude(gap) < 1e-3 ? series : ratio - 1.0 - gap;
    const Vec excess = magnitude(gap) < 1e-3 ? series + gap : ratio - 1.0;
    return {-precision * misfit, precision * excess, precision * ratio, precision * misfit};
  }
  // a log(a) - a - lgamma(a) + log(2 pi) / 2, where a is the weight over the dispersion.
  static FamilySum shape_terms(const Tally& tally, double dispersion) {
    FamilySum sum{0.0, 0.0};
    for (Index i = 0; i < tally.size; ++i) {
      const double a = tally.value[i] / dispersion;
      const Remainders remainders = stirling_remainders(a);
      sum.value += tally.count[i] * (0.5 * std::log(a) - remainders.lgamma);
      sum.shape_slope += tally.count[i] * a * remainders.digamma;
    }
    return sum;
  }
};

}  // namespace

const bool kGamma = enrol("gamma", {family_sum<GammaFamily>, 1, GammaFamily::shape_terms});

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_FAMILY_GAMMA_H_
