#include <array>
#include <cmath>
#include <utility>

#include "control/kernel_columns.h"

namespace vrmcmc {
namespace {

// Each writes k and its first four derivatives in the squared distance z.

void gaussian(Index rows, const double* z, double sigma, Panel k) {
  const double rate = -1.0 / (sigma * sigma);
  fill_panel(rows, 5, 0.0, k);
  simd().add_scaled(rows, rate, z, k[0]);
  simd().exp_negative(rows, k[0]);
  // No subnormals later.
  for (Index i = 0; i < rows; ++i) k[0][i] = k[0][i] < 1e-100 ? 0.0 : k[0][i];
  for (Index j = 1; j < 5; ++j) simd().add_scaled(rows, rate, k[j - 1], k[j]);
}

void rational_quadratic(Index rows, const double* z, double sigma, Panel k) {
  const double rate = 1.0 / (sigma * sigma);
  for (Index i = 0; i < rows; ++i) k[0][i] = 1.0 / (1.0 + rate * z[i]);
  fill_panel(rows, 4, 0.0, k.from(0, 1));
  for (Index j = 1; j < 5; ++j)
    simd().add_product(rows, -rate * static_cast<double>(j), k[0], k[j - 1], k[j]);
}

// With t = c sqrt(z) and g(m) = t^m K_m(t): g(m + 1) = t^2 g(m - 1) + 2 m g(m), and the derivative
// of g(m) is -c^2 g(m - 1) / 2. At half-integers g is exp(-t) times a polynomial.
void matern(Index rows, const double* z, const SteinKernel& kernel, Panel k) {
  const double c2 = 2.0 * kernel.smoothness / (kernel.sigma * kernel.sigma);
  const auto top = static_cast<Index>(kernel.smoothness);
  double norm = 1.0;
  for (Index m = 1; m < top; ++m) norm /= static_cast<double>(2 * m + 1);
  std::array<double, kBlockRows> decay{};
  for (Index i = 0; i < rows; ++i) decay[i] = -std::sqrt(c2 * z[i]);
  std::copy_n(decay.data(), rows, k[0]);
  simd().exp_negative(rows, decay.data());
  for (Index i = 0; i < rows; ++i) {
    std::array<double, 5> g{1.0 - k[0][i], 1.0};  // the highest order first
    for (Index m = 1; m < top; ++m) {
      g = {c2 * z[i] * g[1] + static_cast<double>(2 * m + 1) * g[0], g[0], g[1], g[2], g[3]};
    }
    double factor = decay[i] < 1e-100 ? 0.0 : norm * decay[i];
    for (Index j = 0; j < 5; ++j, factor *= -0.5 * c2) k[j][i] = factor * g[j];
  }
}

// `pair` holds z, score(x) . (x - y), score(y) . (x - y) and score(x) . score(y).
void apply_operators(Index rows, Index dim, int order, ConstPanel pair, ConstPanel k, double* out) {
  const auto d = static_cast<double>(dim);
  for (Index i = 0; i < rows; ++i) {
    const double z = pair[0][i];
    const double gap = pair[1][i] - pair[2][i];
    if (order == 1) {
      out[i] = k[0][i] * pair[3][i] - 2.0 * k[1][i] * (d + gap) - 4.0 * z * k[2][i];
      continue;
    }
    // The first two derivatives in z of the Laplacian of k.
    const double slope = (4.0 + 2.0 * d) * k[2][i] + 4.0 * z * k[3][i];
    const double bend = (8.0 + 2.0 * d) * k[3][i] + 4.0 * z * k[4][i];
    out[i] = 4.0 * z * bend + 2.0 * slope * (d + gap) - 4.0 * k[2][i] * pair[1][i] * pair[2][i] -
             2.0 * k[1][i] * pair[3][i];
  }
}

}  // namespace

Columns stein_kernel_columns(Columns draws, Index count, ConstPanel centres,
                             const SteinKernel& kernel) {
  const Index dim = draws.size / 2;
  return {count, [=, draws = std::move(draws), points = Block(2 * dim), scratch = Block(10)](
                     const Rows& rows, Panel out) mutable {
            const Index n = rows.count;
            const Panel x = points.panel();
            const Panel pair = scratch.panel();
            const Panel k = pair.from(0, 4);
            double* const gap = pair[9];
            draws.fill(rows, x);
            for (Index c = 0; c < count; ++c) {
              fill_panel(n, 4, 0.0, pair);
              for (Index j = 0; j < dim; ++j) {
                simd().shift(n, -centres[j][c], x[j], gap);
                simd().add_product(n, 1.0, gap, gap, pair[0]);
                simd().add_product(n, 1.0, x[dim + j], gap, pair[1]);
                simd().add_scaled(n, centres[dim + j][c], gap, pair[2]);
                simd().add_scaled(n, centres[dim + j][c], x[dim + j], pair[3]);
              }
              switch (kernel.shape) {
                case SteinKernel::Shape::kGaussian:
                  gaussian(n, pair[0], kernel.sigma, k);
                  break;
                case SteinKernel::Shape::kRationalQuadratic:
                  rational_quadratic(n, pair[0], kernel.sigma, k);
                  break;
                case SteinKernel::Shape::kMatern:
                  matern(n, pair[0], kernel, k);
                  break;
              }
              apply_operators(n, dim, kernel.order, pair, k, out[c]);
            }
          }};
}

double median_square_distance(Index count, Index dim, ConstPanel points) {
  std::vector<double> squares = zeros(count * (count - 1) / 2);
  std::vector<double> gap = zeros(count);
  for (Index i = 1; i < count; ++i) {
    for (Index j = 0; j < dim; ++j) {
      simd().shift(i, -points[j][i], points[j], gap.data());
      simd().add_product(i, 1.0, gap.data(), gap.data(), &squares[i * (i - 1) / 2]);
    }
  }
  const auto middle = squares.begin() + length(squares) / 2;
  std::nth_element(squares.begin(), middle, squares.end());
  return squares.size() % 2 == 1 ? *middle
                                 : 0.5 * (*middle + *std::max_element(squares.begin(), middle));
}

}  // namespace vrmcmc
