#include "linalg/cholesky.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "linalg/block.h"

namespace vrmcmc {
namespace {

constexpr Index kTile = 48;
constexpr Index kStrip = 4;

// b (p x q) -= u' v, over `rows` rows, for p and q up to kTile.
void subtract_cross(Index rows, Index p, Index q, ConstPanel u, ConstPanel v, Panel b) {
  std::array<double, kTile * kTile> sum;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  std::fill_n(sum.data(), p * q, 0.0);
  for (Index row = 0; row < rows; row += 2 * kBlockRows) {
    simd().cross(std::min(2 * kBlockRows, rows - row), p, q, u.from(row, 0), v.from(row, 0),
                 {sum.data(), p}, false);
  }
  for (Index j = 0; j < q; ++j) {
    for (Index i = 0; i < p; ++i) b[j][i] -= sum[j * p + i];
  }
}

// Rows begin to end of the solution of U' y = b, for at most kTile rows and columns; the rows
// before them are already solved.
void forward_tile(Index begin, Index end, Index q, ConstPanel u, Panel b) {
  subtract_cross(begin, end - begin, q, u.from(0, begin), b, b.from(begin, 0));
  for (Index first = begin; first < end; first += kStrip) {
    const Index last = std::min(first + kStrip, end);
    subtract_cross(first - begin, last - first, q, u.from(begin, first), b.from(begin, 0),
                   b.from(first, 0));
    for (Index i = first; i < last; ++i) {
      const double inverse = u[i][i] > 0.0 ? 1.0 / u[i][i] : 0.0;
      for (Index j = 0; j < q; ++j) {
        double rest = b[j][i];
        for (Index k = first; k < i; ++k) rest -= u[i][k] * b[j][k];
        b[j][i] = rest * inverse;
      }
    }
  }
}

// Rows first to last of the solution of U x = b, once the later rows have been taken out of them.
void backward_strip(Index first, Index last, Index q, ConstPanel u, Panel b, Panel negated) {
  for (Index i = last - 1; i >= first; --i) {
    const double inverse = u[i][i] > 0.0 ? 1.0 / u[i][i] : 0.0;
    for (Index j = 0; j < q; ++j) {
      double rest = b[j][i];
      for (Index k = i + 1; k < last; ++k) rest -= u[k][i] * b[j][k];
      b[j][i] = rest * inverse;
      negated[j][i - first] = -b[j][i];
    }
  }
}

Index factor_tile(Index begin, Index end, Panel a) {
  std::array<double, kTile> square{};
  for (Index j = begin; j < end; ++j) square[j - begin] = a[j][j];
  const ConstPanel above = a.from(0, begin);
  subtract_cross(begin, end - begin, end - begin, above, above, a.from(begin, begin));
  // Within the tile, a strip of rows at a time.
  const Panel tile = a.from(begin, begin);
  const Index size = end - begin;
  Index rank = 0;
  for (Index first = 0; first < size; first += kStrip) {
    const Index last = std::min(first + kStrip, size);
    subtract_cross(first, last - first, size - first, tile.from(0, first), tile.from(0, first),
                   tile.from(first, first));
    for (Index i = first; i < last; ++i) {
      double inverse = 0.0;
      for (Index j = i; j < size; ++j) {
        double rest = tile[j][i];
        for (Index k = first; k < i; ++k) rest -= tile[i][k] * tile[j][k];
        if (j == i && rest > 0.0 && rest > kDependent * square[i]) inverse = 1.0 / std::sqrt(rest);
        tile[j][i] = rest * inverse;
      }
      if (inverse > 0.0) ++rank;
    }
  }
  return rank;
}

}  // namespace

Index factor_cholesky(Index p, Panel a, Team* team, bool give_up) {
  constexpr Index kWorthThreads = 2'000'000;  // multiplications
  Index rank = 0;
  for (Index begin = 0; begin < p; begin += kTile) {
    const Index end = std::min(begin + kTile, p);
    rank += factor_tile(begin, end, a);
    if (give_up && rank < end) break;
    const Index tiles = (p - end + kTile - 1) / kTile;
    const auto solve_tile = [&](Index tile) {
      const Index column = end + tile * kTile;
      forward_tile(begin, end, std::min(kTile, p - column), a, a.from(0, column));
    };
    if (team != nullptr && end * (p - end) * kTile > kWorthThreads) {
      team->run(tiles, solve_tile);
    } else {
      for (Index tile = 0; tile < tiles; ++tile) solve_tile(tile);
    }
  }
  return rank;
}

void solve_forward(Index p, Index q, ConstPanel factor, Panel b) {
  for (Index column = 0; column < q; column += kTile) {
    for (Index begin = 0; begin < p; begin += kTile) {
      forward_tile(begin, std::min(begin + kTile, p), std::min(kTile, q - column), factor,
                   b.from(0, column));
    }
  }
}

void solve_backward(Index p, Index q, ConstPanel factor, Panel b) {
  std::vector<double> memory = zeros(kTile * q);
  const Panel negated{memory.data(), kTile};
  // Strips and tiles begin at multiples of their size, so what lies above them is whole vectors.
  for (Index end = p, begin = 0; end > 0; end = begin) {
    begin = (end - 1) / kTile * kTile;
    for (Index last = end, first = 0; last > begin; last = first) {
      first = (last - 1) / kRowMultiple * kRowMultiple;
      backward_strip(first, last, q, factor, b, negated.from(first - begin, 0));
      simd().combine(first - begin, last - first, q, factor.from(begin, first),
                     negated.from(first - begin, 0), b.from(begin, 0));
    }
    simd().combine(begin, end - begin, q, factor.from(0, begin), negated, b);
  }
}

void solve_cholesky(Index p, Index q, ConstPanel factor, Panel b) {
  solve_forward(p, q, factor, b);
  solve_backward(p, q, factor, b);
}

}  // namespace vrmcmc
