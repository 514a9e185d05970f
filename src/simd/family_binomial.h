// The binomial family. The response is the share of successes, and the weight the trials. Without
// weights, every response must be 0 or 1.
#ifndef VRMCMC_SIMD_FAMILY_BINOMIAL_H_
#define VRMCMC_SIMD_FAMILY_BINOMIAL_H_

#include <cmath>

#include "simd/family.h"

namespace vrmcmc {

namespace {

// Of one success, whose log probability is plain + log(factor).
struct LinkValue {
  Vec slope;
  Vec curvature;
  Vec plain;
  Vec factor;
};

// Under these two links a failure is a success at -eta, and what is prepared serves both.
struct LogitLink {
  VRMCMC_INLINE void prepare(Index n, const double* eta, Prepared& prepared) {
    map<ExpOfMinusMagnitude>(n, eta, prepared.first);
  }
  VRMCMC_INLINE LinkValue success(const Vec& eta, const Prepared& prepared, Index i) {
    const Vec small = load(prepared.first + i);
    const Vec factor = 1.0 / (1.0 + small);
    return {eta < 0.0 ? factor : small * factor, small * factor * factor, eta < 0.0 ? eta : Vec{},
            factor};
  }
};

struct ProbitLink {
  VRMCMC_INLINE void prepare(Index n, const double* eta, Prepared& prepared) {
    map<Bell>(n, eta, prepared.first);
    map<ScaledTail>(n, eta, prepared.second);
  }
  VRMCMC_INLINE LinkValue success(const Vec& eta, const Prepared& prepared, Index i) {
    const Vec bell = load(prepared.first + i);
    const Vec tail = load(prepared.second + i);
    const Vec factor = eta < 0.0 ? tail : 1.0 - tail * bell;
    const Vec slope = (eta < 0.0 ? splat(kInverseRootTwoPi) : kInverseRootTwoPi * bell) / factor;
    // Far out the sum cancels to rounding, and its limit is exact to eight digits.
    const Vec curvature = eta < -1e4 ? splat(1.0) : slope * (slope + eta);
    return {slope, curvature, eta < 0.0 ? -0.5 * eta * eta : Vec{}, factor};
  }
};

template <typename Link>
struct SymmetricBinomial {
  VRMCMC_INLINE int prepare(const FamilyRows& rows, Prepared& prepared) {
    Link::prepare(padded_count(rows), rows.eta, prepared);
    return 0;
  }
  VRMCMC_INLINE RowTerms terms(const FamilyRows& rows, const Prepared& prepared, int /*shared*/,
                               Index i) {
    const LinkValue yes = Link::success(load(rows.eta + i), prepared, i);
    const LinkValue no = Link::success(-load(rows.eta + i), prepared, i);
    const Vec share = load(rows.response[0] + i);
    const Vec rest = 1.0 - share;
    return {share * (yes.plain + logarithm(yes.factor)) + rest * (no.plain + logarithm(no.factor)),
            share * yes.slope - rest * no.slope, share * yes.curvature + rest * no.curvature,
            Vec{}};
  }
};

// A failure has the probability exp(-rate), with rate = exp(eta).
struct CloglogBinomial {
  VRMCMC_INLINE int prepare(const FamilyRows& rows, Prepared& prepared) {
    map<BoundedExponential>(padded_count(rows), rows.eta, prepared.first);
    map<ExpOfMinusMagnitude>(padded_count(rows), prepared.first, prepared.second);
    return 0;
  }
  VRMCMC_INLINE RowTerms terms(const FamilyRows& rows, const Prepared& prepared, int /*shared*/,
                               Index i) {
    const Vec rate = load(prepared.first + i);
    const Vec failure = rate < 700.0 ? load(prepared.second + i) : Vec{};
    // For a low rate, 1 - exp(-rate) is rate (1 + series), which keeps its digits.
    const auto low = rate < 0.1;
    Vec series{};
    VRMCMC_UNROLL for (int k = 10; k > 1; --k) series = (1.0 + series) * rate * (-1.0 / k);
    const Vec shortfall = low ? series : -failure;
    const Vec log_success = (low ? load(rows.eta + i) : Vec{}) + log_of_one_plus(shortfall);
    const Vec slope = (low ? failure : rate * failure) / (1.0 + shortfall);
    const Vec excess = low ? -series / (1.0 + series) : rate + slope - 1.0;
    const Vec share = load(rows.response[0] + i);
    const Vec failures = (1.0 - share) * rate;
    return {share * log_success - failures, share * slope - failures,
            share * slope * excess + failures, Vec{}};
  }
};

}  // namespace

// Leaves `product` between 1 and 2, and adds its power of two to `exponent`.
VRMCMC_INLINE void move_exponent(Vec& product, Bits& exponent) {
  constexpr std::uint64_t kMantissa = (1ULL << 52U) - 1;
  constexpr std::uint64_t kExponentOfOne = 1023;
  exponent += (to_bits(product) >> 52U) - kExponentOfOne;
  product = from_bits((to_bits(product) & kMantissa) | (kExponentOfOne << 52U));
}

// For single trials the factors are multiplied up, so one logarithm serves all rows.
template <typename Link>
VRMCMC_KERNEL FamilySum symmetric_sum(const FamilyRows& given) {
  if (given.weight != nullptr) return family_sum<SymmetricBinomial<Link>>(given);
  constexpr Index kBeforeUnderflow = 10 * kLanes;
  const FamilyRows rows = given;
  const Index count = padded_count(rows);
  Prepared prepared;
  Link::prepare(count, rows.eta, prepared);
  Vec plain{};
  Vec product = splat(1.0);
  Bits exponent{};
  for (Index i = 0; i < count; move_exponent(product, exponent)) {
    for (const Index end = count - i < kBeforeUnderflow ? count : i + kBeforeUnderflow; i < end;
         i += kLanes) {
      const Vec sign = 2.0 * load(rows.response[0] + i) - 1.0;
      const LinkValue value = Link::success(sign * load(rows.eta + i), prepared, i);
      store(rows.eta + i, sign * value.slope);
      if (rows.curvature != nullptr) store(rows.curvature + i, value.curvature);
      plain += value.plain;  // zero in the padding, where eta is
      product *= unless_padding(rows, i, value.factor, splat(1.0));
    }
  }
  double all_lanes = 1.0;
  std::int64_t twos = 0;
  VRMCMC_UNROLL for (Index lane = 0; lane < kLanes; ++lane) {
    twos += static_cast<std::int64_t>(exponent[lane]);
    all_lanes *= product[lane];
  }
  return {lane_sum(plain) + static_cast<double>(twos) * kLogTwo + std::log(all_lanes), 0.0};
}

const bool kLogit = enrol("logit", {symmetric_sum<LogitLink>, 1, nullptr});
const bool kProbit = enrol("probit", {symmetric_sum<ProbitLink>, 1, nullptr});
const bool kCloglog = enrol("cloglog", {family_sum<CloglogBinomial>, 1, nullptr});

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_FAMILY_BINOMIAL_H_
