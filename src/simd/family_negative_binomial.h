// The negative binomial family without its gamma functions. The shape is the dispersion, 1 / theta.
// A row is then y successes and theta failures at the log odds eta + log(dispersion).
#ifndef VRMCMC_SIMD_FAMILY_NEGATIVE_BINOMIAL_H_
#define VRMCMC_SIMD_FAMILY_NEGATIVE_BINOMIAL_H_

#include <cmath>

#include "simd/family.h"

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
};

}  // namespace
}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_FAMILY_NEGATIVE_BINOMIAL_H_
