#include "random/halton.h"

#include <algorithm>
#include <numeric>
#include <vector>

namespace vrmcmc {
namespace {

bool is_prime(Index number) {
  for (Index divisor = 2; divisor * divisor <= number; ++divisor) {
    if (number % divisor == 0) return false;
  }
  return true;
}

std::vector<Index> shuffled(Index size, Stream& stream) {
  std::vector<Index> order(size);
  std::iota(order.begin(), order.end(), 0);
  for (Index i = size - 1; i > 0; --i) {
    const auto other = static_cast<Index>(stream.uniform() * static_cast<double>(i + 1));
    std::swap(order[i], order[std::min(other, i)]);
  }
  return order;
}

void scrambled_coordinate(Index count, Index base, Stream& stream, double* out) {
  double width = 1.0;
  out[0] = 0.0;
  // Point digit * known + i has the earlier digits of point i. Digit 0 overwrites, so it goes last.
  for (Index known = 1; known < count; known *= base) {
    width /= static_cast<double>(base);
    const std::vector<Index> digits = shuffled(base, stream);
    for (Index digit = std::min(base - 1, (count - 1) / known); digit >= 0; --digit) {
      const double shift = width * static_cast<double>(digits[digit]);
      const Index first = digit * known;
      for (Index i = 0; i < std::min(known, count - first); ++i) out[first + i] = out[i] + shift;
    }
  }
  // Each point is now alone in its cell.
  for (Index i = 0; i < count; ++i) {
    out[i] = std::min(out[i] + width * stream.uniform(), 1.0 - 0x1p-53);
  }
}

}  // namespace

void scrambled_halton(Index count, Index dim, Stream& stream, Panel out) {
  Index base = 1;
  for (Index j = 0; j < dim; ++j) {
    // A base beyond `count` would add nothing to a Latin hypercube, which that base gives.
    if (base < count) ++base;
    while (base < count && !is_prime(base)) ++base;
    scrambled_coordinate(count, base, stream, out[j]);
  }
}

}  // namespace vrmcmc
