// The exponential and the normal distribution function on vectors.
#ifndef VRMCMC_SIMD_SPECIAL_H_
#define VRMCMC_SIMD_SPECIAL_H_

#include "simd/lanes.h"

namespace vrmcmc {

constexpr double kInverseRootTwoPi = 0.3989422804014327;

// Four Horner chains in x^4, which the processor overlaps.
template <Index N>
VRMCMC_INLINE Vec polynomial(const double (&coefficient)[N], const Vec& x) {
  const Vec x2 = x * x;
  const Vec x4 = x2 * x2;
  Vec part[4];
  VRMCMC_UNROLL for (Index i = N - 1; i >= 0; --i) {
    part[i % 4] = i + 4 >= N ? splat(coefficient[i]) : part[i % 4] * x4 + coefficient[i];
  }
  return (part[0] + part[1] * x) + (part[2] + part[3] * x) * x2;
}

// exp(x) for x <= 0. Below -700 it stays at exp(-700), clear of the slow subnormal numbers.
VRMCMC_INLINE Vec exp_of_negative(const Vec& x) {
  constexpr double kTaylor[] = {1.0,         1.0,          1.0 / 2,       1.0 / 6,
                                1.0 / 24,    1.0 / 120,    1.0 / 720,     1.0 / 5040,
                                1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800};
  // Adding this rounds to a whole number k and leaves k + 1023 in the low bits.
  constexpr double kRound = 0x1.8p52 + 1023;
  constexpr double kLogTwoHigh = 0x1.62e42fee00000p-1;
  constexpr double kLogTwoLow = 0x1.a39ef35793c76p-33;
  const Vec bounded = x < -700.0 ? splat(-700.0) : x;
  const Vec shifted = bounded * 1.4426950408889634 + kRound;
  const Vec k = shifted - kRound;
  const Vec rest = bounded - k * kLogTwoHigh - k * kLogTwoLow;
  return polynomial(kTaylor, rest) * from_bits(to_bits(shifted) << 52U);
}

// pnorm(-t) * exp(t^2 / 2) for t >= 0. inst/scripts/mills-ratio.R derives the coefficients.
VRMCMC_INLINE Vec scaled_normal_tail(const Vec& t) {
  constexpr double kMills[] = {
      1.9280810471531331,      -1.6678665951889859,     1.2415470615788258,
      -0.78591107554458828,    0.4136447155672156,      -0.17325473412997544,
      0.052125504559359055,    -0.0075032823876494915,  -0.0019999761780211461,
      0.0013658567357372499,   -0.00014877877158513657, -0.00012472742123630499,
      4.16871115390629e-05,    9.9570339175816268e-06,  -6.7567325091744118e-06,
      -8.1147107696466484e-07, 9.2019675038557126e-07,  7.507499356051994e-08,
      -8.119598231814962e-08,  -5.9898885638176578e-09};
  const Vec inverse = 1.0 / (t + 5.0);
  return polynomial(kMills, 1.0 - 10.0 * inverse) * (inverse * kInverseRootTwoPi);
}

VRMCMC_INLINE Vec normal_cdf_of(const Vec& x) {
  const Vec tail = scaled_normal_tail(magnitude(x)) * exp_of_negative(-0.5 * x * x);
  return x < 0.0 ? tail : 1.0 - tail;
}

template <Vec (*Function)(const Vec&)>
VRMCMC_KERNEL void map_in_place(Index n, double* x) {
  Index i = 0;
  for (; i + kLanes <= n; i += kLanes) store(x + i, Function(load(x + i)));
  for (; i < n; ++i) x[i] = Function(splat(x[i]))[0];
}

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_SPECIAL_H_
