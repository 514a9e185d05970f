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

// Each link has a sweep for its special functions, and one that combines them.
struct LogisticLink {
  VRMCMC_INLINE void prepare(Index n, const double* eta, double* small, double* /*unused*/) {
    map<ExpOfMinusMagnitude>(n, eta, small);
  }
  VRMCMC_INLINE LinkValue finish(const Vec& eta, const double* small, const double* /*unused*/) {
    const Vec factor = 1.0 / (1.0 + load(small));
    return {eta < 0.0 ? factor : load(small) * factor, eta < 0.0 ? eta : Vec{}, factor};
  }
};

struct ProbitLink {
  VRMCMC_INLINE void prepare(Index n, const double* eta, double* bell, double* tail) {
    map<Bell>(n, eta, bell);
    map<ScaledTail>(n, eta, tail);
  }
  VRMCMC_INLINE LinkValue finish(const Vec& eta, const double* bell, const double* tail) {
    const Vec factor = eta < 0.0 ? load(tail) : 1.0 - load(tail) * load(bell);
    const Vec height = eta < 0.0 ? splat(kInverseRootTwoPi) : kInverseRootTwoPi * load(bell);
    return {height / factor, eta < 0.0 ? -0.5 * eta * eta : Vec{}, factor};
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

template <typename Link>
VRMCMC_KERNEL double link_sum(Index n, double* eta, const double* weight) {
  constexpr Index kSweep = 256;
  constexpr Index kBeforeUnderflow = 10 * kLanes;
  Vec plain{};
  Vec product = splat(1.0);
  Bits exponent{};
  double sum = 0.0;
  for (Index begin = 0; begin < n; begin += kSweep) {
    const Index count = n - begin < kSweep ? n - begin : kSweep;
    double* const at = eta + begin;
    alignas(64) double first[kSweep];
    alignas(64) double second[kSweep];
    Link::prepare(count, at, first, second);
    for (Index i = 0; weight != nullptr && i < count; i += kLanes) {
      const LinkValue value = Link::finish(load(at + i), first + i, second + i);
      const Vec times = load(weight + begin + i);
      store(at + i, times * value.slope);
      for (Index lane = 0; lane < kLanes; ++lane)
        sum += times[lane] * (value.plain[lane] + std::log(value.factor[lane]));
    }
    for (Index i = 0; weight == nullptr && i < count; move_exponent(product, exponent)) {
      for (const Index end = count - i < kBeforeUnderflow ? count : i + kBeforeUnderflow; i < end;
           i += kLanes) {
        const LinkValue value = Link::finish(load(at + i), first + i, second + i);
        store(at + i, value.slope);
        plain += value.plain;
        product *= value.factor;
      }
    }
  }
  double all_lanes = 1.0;
  std::int64_t twos = 0;
  VRMCMC_UNROLL for (Index lane = 0; lane < kLanes; ++lane) {
    twos += static_cast<std::int64_t>(exponent[lane]);
    all_lanes *= product[lane];
  }
  return sum + lane_sum(plain) + static_cast<double>(twos) * kLogTwo + std::log(all_lanes);
}

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_LINKS_H_
