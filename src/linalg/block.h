// Scratch space for a few hundred draws at a time, a column per quantity.
#ifndef VRMCMC_LINALG_BLOCK_H_
#define VRMCMC_LINALG_BLOCK_H_

#include <algorithm>
#include <cstdint>
#include <vector>

#include "simd/kernels.h"

namespace vrmcmc {

constexpr Index kBlockRows = 256;

inline std::vector<double> zeros(Index count) {
  return std::vector<double>(static_cast<std::size_t>(count));
}

template <typename Container>
Index length(const Container& container) {
  return static_cast<Index>(container.size());
}

// Memory comes with first use and is not copied, so handing a block to each thread is free.
class Block {
 public:
  explicit Block(Index columns) : columns_(columns) {}
  Block(const Block& other) : columns_(other.columns_) {}
  Block& operator=(const Block&) = delete;
  ~Block() = default;

  Panel panel() {
    if (memory_.empty()) memory_ = zeros(columns_ * kStride + kLine);
    const auto address = reinterpret_cast<std::uintptr_t>(memory_.data()) / sizeof(double);
    return {memory_.data() + (kLine - address % kLine) % kLine, kStride};
  }

 private:
  static constexpr Index kLine = 8;
  // One cache line more than a power of two keeps the columns in different cache sets.
  static constexpr Index kStride = kBlockRows + kLine;

  Index columns_;
  std::vector<double> memory_;
};

inline void fill_panel(Index rows, Index columns, double value, Panel out) {
  for (Index j = 0; j < columns; ++j) std::fill_n(out[j], rows, value);
}

inline void copy_panel(Index rows, Index columns, ConstPanel from, Panel out) {
  for (Index j = 0; j < columns; ++j) std::copy_n(from[j], rows, out[j]);
}

// out += scale * from
inline void add_panel(Index rows, Index columns, double scale, ConstPanel from, Panel out) {
  for (Index j = 0; j < columns; ++j) simd().add_scaled(rows, scale, from[j], out[j]);
}

// Multiplies row i by factor[i].
inline void scale_rows(Index rows, Index columns, const double* factor, Panel out) {
  for (Index j = 0; j < columns; ++j) simd().multiply(rows, factor, out[j], out[j]);
}

inline double dot(Index n, const double* a, const double* b) {
  double sum = 0.0;
  simd().cross(n, 1, 1, {a, n}, {b, n}, {&sum, 1}, false);
  return sum;
}

}  // namespace vrmcmc

#endif  // VRMCMC_LINALG_BLOCK_H_
