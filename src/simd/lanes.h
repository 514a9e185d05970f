// The vector type of one path. The file that includes this first defines VRMCMC_LANES (doubles per
// vector) and VRMCMC_TARGET (a target attribute, or nothing). Everything has internal linkage, so
// the linker cannot swap one path's code for another's.
#ifndef VRMCMC_SIMD_LANES_H_
#define VRMCMC_SIMD_LANES_H_

// The exponential rounds by adding and subtracting a constant, which these flags cancel.
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || __FINITE_MATH_ONLY__
#error "vrmcmc needs exact arithmetic. Take -ffast-math, -Ofast and the like out of your Makevars."
#endif
// Clang does not announce -funsafe-math-optimizations.
#if defined(__clang__) && __clang_major__ >= 13
#pragma clang fp reassociate(off)
#endif

#include <cstdint>
#include <cstring>

#include "simd/kernels.h"

#define VRMCMC_KERNEL static VRMCMC_TARGET
#define VRMCMC_INLINE static inline __attribute__((always_inline)) VRMCMC_TARGET
// Small fixed loops must unroll for their arrays to stay in registers at -O2.
#define VRMCMC_UNROLL _Pragma("GCC unroll 32")

namespace vrmcmc {

constexpr Index kLanes = VRMCMC_LANES;
using Vec = double __attribute__((vector_size(8 * VRMCMC_LANES)));
using Bits = std::uint64_t __attribute__((vector_size(8 * VRMCMC_LANES)));

VRMCMC_INLINE Vec splat(double value) { return value - Vec{}; }

VRMCMC_INLINE Vec load(const double* from) {
  Vec v;
  std::memcpy(&v, from, sizeof v);
  return v;
}

VRMCMC_INLINE void store(double* to, const Vec& v) { std::memcpy(to, &v, sizeof v); }

// By halves, each of which is one instruction.
VRMCMC_INLINE double lane_sum(const Vec& v) {
#if VRMCMC_LANES == 8
  using Four = double __attribute__((vector_size(32)));
  const Four four = Four{v[0], v[1], v[2], v[3]} + Four{v[4], v[5], v[6], v[7]};
#elif VRMCMC_LANES == 4
  const Vec four = v;
#endif
#if VRMCMC_LANES == 2
  const Vec two = v;
#else
  using Two = double __attribute__((vector_size(16)));
  const Two two = Two{four[0], four[1]} + Two{four[2], four[3]};
#endif
  return two[0] + two[1];
}

VRMCMC_INLINE Bits to_bits(const Vec& v) { return reinterpret_cast<Bits>(v); }
VRMCMC_INLINE Vec from_bits(const Bits& bits) { return reinterpret_cast<Vec>(bits); }
VRMCMC_INLINE Vec magnitude(const Vec& v) { return from_bits(to_bits(v) & (~0ULL >> 1U)); }

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_LANES_H_
