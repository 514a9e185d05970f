// Log-likelihood and slope of binary regression. Each log F(eta) is split into a term without a
// logarithm and the log of a factor; the factors are multiplied up, so one log serves all rows.
#ifndef VRMCMC_SIMD_LINKS_H_
#define VRMCMC_SIMD_LINKS_H_

#include <cmath>

#include "simd/special.h"

namespace vrmcmc {

namespace {

// log F = plain + log(factor)
struct LinkValue {
  Vec slope;
  Vec plain;
  Vec factor;
};

// Each link runs in two sweeps, `prepare` and `finish`: short loops overlap better than a long one.
struct LogisticLink {
  VRMCMC_INLINE Vec prepare(const Vec& eta) { return exp_of_negative(-magnitude(eta)); }
  VRMCMC_INLINE LinkValue finish(const Vec& eta, const Vec& small) {
    const Vec factor = 1.0 / (1.0 + small);
    return {eta < 0.0 ? factor : small * factor, eta < 0.0 ? eta : Vec{}, factor};
  }
};

struct ProbitLink {
  VRMCMC_INLINE Vec prepare(const Vec& eta) { return exp_of_negative(-0.5 * eta * eta); }
  VRMCMC_INLINE LinkValue finish(const Vec& eta, const Vec& bell) {
    const Vec tail = scaled_normal_tail(magnitude(eta));
    const Vec factor = eta < 0.0 ? tail : 1.0 - tail * bell;
    const Vec height = eta < 0.0 ? splat(kInverseRootTwoPi) : kInverseRootTwoPi * bell;
    return {height / factor, eta < 0.0 ? -0.5 * eta * eta : Vec{}, factor};
  }
};

}  // namespace

template <typename Link>
VRMCMC_KERNEL double link_sum(Index n, double* eta, const double* weight) {
  constexpr Index kSweep = 256;
  constexpr std::uint64_t kMantissa = (1ULL << 52U) - 1;
  constexpr std::uint64_t kExponentOfOne = 1023;
  Vec plain{};
  Vec product = splat(1.0);
  Bits exponent{};
  double sum = 0.0;
  for (Index begin = 0; begin < n; begin += kSweep) {
    const Index count = n - begin < kSweep ? n - begin : kSweep;
    double* const at = eta + begin;
    double prepared[kSweep];
    for (Index i = 0; i < count; i += kLanes) store(prepared + i, Link::prepare(load(at + i)));
    for (Index i = 0; i < count; i += kLanes) {
      const LinkValue value = Link::finish(load(at + i), load(prepared + i));
      if (weight != nullptr) {
        const Vec times = load(weight + begin + i);
        store(at + i, times * value.slope);
        plain += times * value.plain;
        for (Index lane = 0; lane < kLanes; ++lane)
          sum += times[lane] * std::log(value.factor[lane]);
        continue;
      }
      store(at + i, value.slope);
      plain += value.plain;
      product *= value.factor;
      if (i % (8 * kLanes) == 0) {  // Move the exponent out before the product can underflow.
        exponent += (to_bits(product) >> 52U) - kExponentOfOne;
        product = from_bits((to_bits(product) & kMantissa) | (kExponentOfOne << 52U));
      }
    }
  }
  double all_lanes = 1.0;
  std::int64_t twos = 0;
  for (Index lane = 0; lane < kLanes; ++lane) {
    const std::uint64_t bits = to_bits(product)[lane];
    twos += static_cast<std::int64_t>(exponent[lane] + (bits >> 52U) - kExponentOfOne);
    all_lanes *= from_bits((to_bits(product) & kMantissa) | (kExponentOfOne << 52U))[lane];
  }
  return sum + lane_sum(plain) + std::log(all_lanes) +
         static_cast<double>(twos) * 0.6931471805599453;
}

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_LINKS_H_
