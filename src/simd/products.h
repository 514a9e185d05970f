// Matrix and entrywise products, in tiles that fit the registers.
#ifndef VRMCMC_SIMD_PRODUCTS_H_
#define VRMCMC_SIMD_PRODUCTS_H_

#include "simd/lanes.h"

namespace vrmcmc {

// Eight lanes come with 32 registers, and fewer with 16.
constexpr bool kManyRegisters = kLanes == 8;
constexpr Index kCrossRight = kManyRegisters ? 4 : 3;

template <Index P, Index Q>
VRMCMC_INLINE void cross_tile(Index rows, ConstPanel a, ConstPanel b, Panel out) {
  Vec sum[P * Q];
  VRMCMC_UNROLL for (Index i = 0; i < P * Q; ++i) sum[i] = Vec{};
  Index row = 0;
  for (; row + kLanes <= rows; row += kLanes) {
    Vec right[Q];
    VRMCMC_UNROLL for (Index j = 0; j < Q; ++j) right[j] = load(b[j] + row);
    VRMCMC_UNROLL for (Index i = 0; i < P; ++i) {
      const Vec left = load(a[i] + row);
      VRMCMC_UNROLL for (Index j = 0; j < Q; ++j) sum[i * Q + j] += left * right[j];
    }
  }
  VRMCMC_UNROLL for (Index i = 0; i < P * Q; ++i) out[i % Q][i / Q] += lane_sum(sum[i]);
  for (; row < rows; ++row) {
    for (Index i = 0; i < P * Q; ++i) out[i % Q][i / Q] += a[i / Q][row] * b[i % Q][row];
  }
}

template <Index P>
VRMCMC_INLINE void cross_strip(Index rows, Index first, Index q, ConstPanel a, ConstPanel b,
                               Panel out) {
  Index j = first;
  for (; j + kCrossRight <= q; j += kCrossRight) {
    cross_tile<P, kCrossRight>(rows, a, b.from(0, j), out.from(0, j));
  }
  for (; j + 2 <= q; j += 2) cross_tile<P, 2>(rows, a, b.from(0, j), out.from(0, j));
  for (; j < q; ++j) cross_tile<P, 1>(rows, a, b.from(0, j), out.from(0, j));
}

// Against one column a tile has too few sums to keep the processor busy, so it takes two vectors
// of rows at a time.
template <Index P>
VRMCMC_INLINE void dot_tile(Index rows, ConstPanel a, const double* b, double* out) {
  Vec sum[2 * P];
  VRMCMC_UNROLL for (Index i = 0; i < 2 * P; ++i) sum[i] = Vec{};
  Index row = 0;
  for (; row + 2 * kLanes <= rows; row += 2 * kLanes) {
    const Vec right[] = {load(b + row), load(b + row + kLanes)};
    VRMCMC_UNROLL for (Index i = 0; i < 2 * P; ++i) sum[i] +=
        load(a[i / 2] + row + i % 2 * kLanes) * right[i % 2];
  }
  VRMCMC_UNROLL for (Index i = 0; i < P; ++i) {
    double total = lane_sum(sum[2 * i] + sum[2 * i + 1]);
    for (Index rest = row; rest < rows; ++rest) total += a[i][rest] * b[rest];
    out[i] += total;
  }
}

VRMCMC_INLINE void dots(Index rows, Index p, ConstPanel a, const double* b, double* out) {
  Index i = 0;
  for (; i + 5 <= p; i += 5) dot_tile<5>(rows, a.from(0, i), b, out + i);
  for (; i + 2 <= p; i += 2) dot_tile<2>(rows, a.from(0, i), b, out + i);
  if (i < p) dot_tile<1>(rows, a.from(0, i), b, out + i);
}

VRMCMC_KERNEL void cross(Index rows, Index p, Index q, ConstPanel a, ConstPanel b, Panel out,
                         bool upper) {
  if (q == 1) return dots(rows, p, a, b.data, out.data);
  // A group of b's columns stays in cache while all of a passes by.
  constexpr Index kGroup = 96;
  for (Index begin = 0; begin < q; begin += kGroup) {
    const Index end = begin + kGroup < q ? begin + kGroup : q;
    for (Index i = 0; i < p && !(upper && i >= end);) {
      const Index first = upper && i > begin ? i - i % kCrossRight : begin;
      if (kManyRegisters && i + 6 <= p) {
        cross_strip<6>(rows, first, end, a.from(0, i), b, out.from(i, 0));
        i += 6;
      } else if (i + 4 <= p && p - i != 5) {
        cross_strip<4>(rows, first, end, a.from(0, i), b, out.from(i, 0));
        i += 4;
      } else if (i + 3 <= p) {
        cross_strip<3>(rows, first, end, a.from(0, i), b, out.from(i, 0));
        i += 3;
      } else if (i + 2 <= p) {
        cross_strip<2>(rows, first, end, a.from(0, i), b, out.from(i, 0));
        i += 2;
      } else {
        cross_strip<1>(rows, first, end, a.from(0, i), b, out.from(i, 0));
        i += 1;
      }
    }
  }
}

template <Index V, Index Q>
VRMCMC_INLINE void combine_tile(Index p, ConstPanel start, ConstPanel a, ConstPanel b, Panel out) {
  Vec sum[V * Q];
  VRMCMC_UNROLL for (Index i = 0; i < V * Q; ++i) sum[i] = load(start[i / V] + i % V * kLanes);
  for (Index inner = 0; inner < p; ++inner) {
    Vec left[V];
    VRMCMC_UNROLL for (Index v = 0; v < V; ++v) left[v] = load(a[inner] + v * kLanes);
    VRMCMC_UNROLL for (Index j = 0; j < Q; ++j) {
      const Vec right = splat(b[j][inner]);
      VRMCMC_UNROLL for (Index v = 0; v < V; ++v) sum[j * V + v] += left[v] * right;
    }
  }
  VRMCMC_UNROLL for (Index i = 0; i < V * Q; ++i) store(out[i / V] + i % V * kLanes, sum[i]);
}

template <Index V, Index Q>
VRMCMC_INLINE void combine_strip(Index rows, Index p, ConstPanel start, ConstPanel a, ConstPanel b,
                                 Panel out) {
  Index row = 0;
  for (; row + V * kLanes <= rows; row += V * kLanes) {
    combine_tile<V, Q>(p, start.from(row, 0), a.from(row, 0), b, out.from(row, 0));
  }
  for (; row + kLanes <= rows; row += kLanes) {
    combine_tile<1, Q>(p, start.from(row, 0), a.from(row, 0), b, out.from(row, 0));
  }
  for (; row < rows; ++row) {
    for (Index j = 0; j < Q; ++j) {
      double sum = start[j][row];
      for (Index inner = 0; inner < p; ++inner) sum += a[inner][row] * b[j][inner];
      out[j][row] = sum;
    }
  }
}

VRMCMC_KERNEL void combine(Index rows, Index p, Index q, ConstPanel a, ConstPanel b, Panel out) {
  Index j = 0;
  for (; kManyRegisters && j + 6 <= q; j += 6)
    combine_strip<4, 6>(rows, p, out.from(0, j), a, b.from(0, j), out.from(0, j));
  for (; j + 4 <= q; j += 4)
    combine_strip<3, 4>(rows, p, out.from(0, j), a, b.from(0, j), out.from(0, j));
  for (; j + 3 <= q; j += 3)
    combine_strip<4, 3>(rows, p, out.from(0, j), a, b.from(0, j), out.from(0, j));
  for (; j < q; ++j) combine_strip<8, 1>(rows, p, out.from(0, j), a, b.from(0, j), out.from(0, j));
}

VRMCMC_KERNEL void affine(Index rows, Index p, const double* start, ConstPanel a, const double* x,
                          double* out) {
  combine_strip<10, 1>(rows, p, {start, 0}, a, {x, 0}, {out, 0});
}

VRMCMC_KERNEL void shift(Index n, double by, const double* a, double* out) {
  Index i = 0;
  for (; i + kLanes <= n; i += kLanes) store(out + i, by + load(a + i));
  for (; i < n; ++i) out[i] = by + a[i];
}

VRMCMC_KERNEL void multiply(Index n, const double* a, const double* b, double* out) {
  Index i = 0;
  for (; i + kLanes <= n; i += kLanes) store(out + i, load(a + i) * load(b + i));
  for (; i < n; ++i) out[i] = a[i] * b[i];
}

VRMCMC_KERNEL void add_product(Index n, double scale, const double* a, const double* b,
                               double* out) {
  Index i = 0;
  for (; i + kLanes <= n; i += kLanes) {
    store(out + i, load(out + i) + scale * load(a + i) * load(b + i));
  }
  for (; i < n; ++i) out[i] += scale * a[i] * b[i];
}

VRMCMC_KERNEL void add_scaled(Index n, double scale, const double* a, double* out) {
  Index i = 0;
  for (; i + kLanes <= n; i += kLanes) store(out + i, load(out + i) + scale * load(a + i));
  for (; i < n; ++i) out[i] += scale * a[i];
}

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_PRODUCTS_H_
