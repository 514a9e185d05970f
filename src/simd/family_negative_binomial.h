// The negative binomial family, whose shape is the dispersion, 1 / theta. Without its gamma
// functions, a row is y successes and theta failures at the log odds eta + log(dispersion).
#ifndef VRMCMC_SIMD_FAMILY_NEGATIVE_BINOMIAL_H_
#define VRMCMC_SIMD_FAMILY_NEGATIVE_BINOMIAL_H_

#include <cmath>

#include "simd/family.h"
#include "simd/stirling.h"

namespace vrmcmc {
namespace {

struct NegativeBinomialFamily {
  VRMCMC_INLINE double prepare(const FamilyRows& rows, Prepared& prepared) {
    const double shift = std::log(rows.shape);
    for (Index i = 0; i < padded_count(rows); i += kLanes) {
      store(prepared.first + i, load(rows.eta + i) + shift);
    }
    map<ExpOfMinusMagnitude>(padded_count(rows), prepared.first, prepared.second);
    return 1.0 / rows.shape;
  }
  VRMCMC_INLINE RowTerms terms(const FamilyRows& rows, const Prepared& prepared, double theta,
                               Index i) {
    const Vec y = load(rows.response[0] + i);
    const Vec log_odds = load(prepared.first + i);
    const Vec small = load(prepared.second + i);
    const Vec likelier = 1.0 / (1.0 + small);
    const Vec rarer = small * likelier;
    const Vec shared_cost = log_of_one_plus(small);
    const Vec failures = theta * (log_odds < 0.0 ? shared_cost : shared_cost + log_odds);
    const Vec successes = y * (log_odds < 0.0 ? shared_cost - log_odds : shared_cost);
    const Vec slope = log_odds < 0.0 ? y * likelier - theta * rarer : y * rarer - theta * likelier;
    return {-successes - failures, slope, (y + theta) * likelier * rarer, slope + failures};
  }
  // lgamma(y + theta) - lgamma(theta) - lgamma(y + 1), less the log of dpois(y, y).
  static FamilySum shape_terms(const Tally& tally, double dispersion) {
    const double theta = 1.0 / dispersion;
    const Remainders own = stirling_remainders(theta);
    FamilySum sum{0.0, 0.0};
    for (Index i = 0; i < tally.size; ++i) {
      const double y = tally.value[i];
      if (y == 0.0) continue;
      const Remainders joint = stirling_remainders(theta + y);
      const double growth = std::log1p(y * dispersion);
      sum.value += tally.count[i] *
                   ((theta - 0.5) * growth + y * std::log1p(theta / y) + joint.lgamma - own.lgamma);
      sum.shape_slope -= tally.count[i] * theta * (growth + joint.digamma - own.digamma);
    }
    return sum;
  }
};

}  // namespace

const bool kNegativeBinomial = enrol("negative_binomial", {family_sum<NegativeBinomialFamily>, 1,
                                                           NegativeBinomialFamily::shape_terms});

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_FAMILY_NEGATIVE_BINOMIAL_H_
