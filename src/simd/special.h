// The exponential, the logarithm and the normal distribution function. Most work on U vectors side
// by side: one alone would wait on its own chain of multiplications.
#ifndef VRMCMC_SIMD_SPECIAL_H_
#define VRMCMC_SIMD_SPECIAL_H_

#include "simd/lanes.h"

namespace vrmcmc {

constexpr double kInverseRootTwoPi = 0.3989422804014327;
constexpr double kLogTwo = 0.6931471805599453;
static const volatile double kLowestExponent = -700.0;
constexpr Index kSideBySide = 5;

// From inst/scripts/coefficients.R.
constexpr double kExp[] = {1.0000000000000002,     1.000000000000006,      0.49999999999998307,
                           0.16666666666567953,    0.041666666667987864,   0.0083333333810077254,
                           0.001388888854470487,   0.00019841176045371346, 2.4801925527989496e-05,
                           2.7637842614867107e-06, 2.7469611951472238e-07};
constexpr double kMills[] = {
    1.9280810471531331,      -1.6678665951889859,     1.2415470615788258,
    -0.78591107554458828,    0.4136447155672156,      -0.17325473412997544,
    0.052125504559359055,    -0.0075032823876494915,  -0.0019999761780211461,
    0.0013658567357372499,   -0.00014877877158513657, -0.00012472742123630499,
    4.16871115390629e-05,    9.9570339175816268e-06,  -6.7567325091744118e-06,
    -8.1147107696466484e-07, 9.2019675038557126e-07,  7.507499356051994e-08,
    -8.119598231814962e-08,  -5.9898885638176578e-09};

template <Index N, Index U>
VRMCMC_INLINE void polynomial(const double (&coefficient)[N], const Vec (&x)[U], Vec (&out)[U]) {
  VRMCMC_UNROLL for (Index u = 0; u < U; ++u) out[u] = splat(coefficient[N - 1]);
  // Left as a loop: unrolled, GCC would finish one vector before it starts the next.
  _Pragma("GCC unroll 1") for (Index i = N - 2; i >= 0; --i) {
    VRMCMC_UNROLL for (Index u = 0; u < U; ++u) out[u] = out[u] * x[u] + coefficient[i];
  }
}

// exp(x) in place, for x < 709. Below -700 it stays at exp(-700), clear of the slow subnormals.
template <Index U>
VRMCMC_INLINE void exponential(Vec (&x)[U]) {
  // Adding this rounds to a whole number k and leaves k + 1023 in the low bits.
  constexpr double kRound = 0x1.8p52 + 1023;
  // Read at run time, since GCC makes one instruction of the bound only if it is not a constant.
  const Vec lowest = splat(kLowestExponent);
  Vec shifted[U];
  Vec rest[U];
  VRMCMC_UNROLL for (Index u = 0; u < U; ++u) {
    const Vec bounded = lowest > x[u] ? lowest : x[u];
    shifted[u] = bounded * 1.4426950408889634 + kRound;
    rest[u] = bounded - (shifted[u] - kRound) * kLogTwo;
  }
  polynomial(kExp, rest, x);
  VRMCMC_UNROLL for (Index u = 0; u < U; ++u) x[u] *= from_bits(to_bits(shifted[u]) << 52U);
}

// For positive, normal x.
VRMCMC_INLINE Vec logarithm(const Vec& x) {
  constexpr std::uint64_t kRootHalf = 0x3fe6a09e667f3bcdULL;
  constexpr std::uint64_t kOne = 0x3ff0000000000000ULL;
  constexpr std::uint64_t kTwoTo52 = 0x4330000000000000ULL;
  // x = m 2^k, with m within a factor of root two from one, and log m = 2 atanh(z).
  const Bits biased = (to_bits(x) + (kOne - kRootHalf)) >> 52U;
  const Vec m = from_bits(to_bits(x) + kOne - (biased << 52U));
  const Vec k = from_bits(biased | kTwoTo52) - (0x1p52 + 1023);
  const Vec z = (m - 1.0) / (m + 1.0);
  const Vec square = z * z;
  const Vec fourth = square * square;
  Vec even{};
  Vec odd{};
  VRMCMC_UNROLL for (int power = 17; power > 0; power -= 4) {
    even = even * fourth + 2.0 / power;
    odd = odd * fourth + 2.0 / (power + 2);
  }
  return k * kLogTwo + z * (even + square * odd);
}

// log(1 + x), with what the sum loses to rounding put back.
VRMCMC_INLINE Vec log_of_one_plus(const Vec& x) {
  const Vec sum = 1.0 + x;
  return logarithm(sum) + (x - (sum - 1.0)) / sum;
}

// pnorm(-|x|) * exp(x^2 / 2) in place.
template <Index U>
VRMCMC_INLINE void scaled_normal_tail(Vec (&x)[U]) {
  Vec inverse[U];
  Vec mapped[U];
  VRMCMC_UNROLL for (Index u = 0; u < U; ++u) {
    inverse[u] = 1.0 / (magnitude(x[u]) + 5.0);
    mapped[u] = 1.0 - 10.0 * inverse[u];
  }
  polynomial(kMills, mapped, x);
  VRMCMC_UNROLL for (Index u = 0; u < U; ++u) x[u] *= inverse[u] * kInverseRootTwoPi;
}

namespace {

struct Exponential {
  template <Index U>
  VRMCMC_INLINE void apply(Vec (&x)[U]) {
    exponential(x);
  }
};

// Stays at exp(600), so that sums of many do not overflow.
struct BoundedExponential {
  template <Index U>
  VRMCMC_INLINE void apply(Vec (&x)[U]) {
    VRMCMC_UNROLL for (Index u = 0; u < U; ++u) x[u] = x[u] > 600.0 ? splat(600.0) : x[u];
    exponential(x);
  }
};

struct ExpOfMinusMagnitude {
  template <Index U>
  VRMCMC_INLINE void apply(Vec (&x)[U]) {
    VRMCMC_UNROLL for (Index u = 0; u < U; ++u) x[u] = -magnitude(x[u]);
    exponential(x);
  }
};

struct Bell {
  template <Index U>
  VRMCMC_INLINE void apply(Vec (&x)[U]) {
    VRMCMC_UNROLL for (Index u = 0; u < U; ++u) x[u] *= -0.5 * x[u];
    exponential(x);
  }
};

struct ScaledTail {
  template <Index U>
  VRMCMC_INLINE void apply(Vec (&x)[U]) {
    scaled_normal_tail(x);
  }
};

struct NormalCdf {
  template <Index U>
  VRMCMC_INLINE void apply(Vec (&x)[U]) {
    Vec bell[U];
    Vec tail[U];
    VRMCMC_UNROLL for (Index u = 0; u < U; ++u) bell[u] = tail[u] = x[u];
    Bell::apply(bell);
    scaled_normal_tail(tail);
    VRMCMC_UNROLL for (Index u = 0; u < U; ++u) x[u] =
        x[u] < 0.0 ? tail[u] * bell[u] : 1.0 - tail[u] * bell[u];
  }
};

}  // namespace

template <typename Function, Index U>
VRMCMC_INLINE Index map_vectors(Index done, Index n, const double* x, double* out) {
  for (; done + U * kLanes <= n; done += U * kLanes) {
    Vec values[U];
    VRMCMC_UNROLL for (Index u = 0; u < U; ++u) values[u] = load(x + done + u * kLanes);
    Function::apply(values);
    VRMCMC_UNROLL for (Index u = 0; u < U; ++u) store(out + done + u * kLanes, values[u]);
  }
  return done;
}

template <typename Function>
VRMCMC_KERNEL void map(Index n, const double* x, double* out) {
  Index done = map_vectors<Function, kSideBySide>(0, n, x, out);
  for (done = map_vectors<Function, 1>(done, n, x, out); done < n; ++done) {
    Vec value[] = {splat(x[done])};
    Function::apply(value);
    out[done] = value[0][0];
  }
}

template <typename Function>
VRMCMC_KERNEL void map_in_place(Index n, double* x) {
  map<Function>(n, x, x);
}

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_SPECIAL_H_
