// Columns made of kernels and Legendre polynomials. The arrays must outlive them.
#ifndef VRMCMC_CONTROL_KERNEL_COLUMNS_H_
#define VRMCMC_CONTROL_KERNEL_COLUMNS_H_

#include <cstdint>

#include "basis/monomials.h"
#include "control/columns.h"

namespace vrmcmc {

struct SteinKernel {
  enum class Shape : std::uint8_t { kGaussian, kRationalQuadratic, kMatern };
  Shape shape;
  double sigma;
  double smoothness;  // of the Matern kernel: a half-integer above twice the order
  int order;          // of the Stein operator: 1 or 2
};

// The Stein kernel between each draw and each of `count` centres. `draws` and `centres` hold the
// dim coordinates and then the dim scores.
Columns stein_kernel_columns(Columns draws, Index count, ConstPanel centres,
                             const SteinKernel& kernel);

// The median of the squared distances between all pairs of `count` points.
double median_square_distance(Index count, Index dim, ConstPanel points);

// exp(-|x - centre|^2 / 2 + log_height) * factor - 1 for each centre. `draws` holds the
// coordinates and then the log of each draw's factor.
Columns bump_columns(Columns draws, Index count, ConstPanel centres, const double* log_height);

// Products of shifted Legendre polynomials. `draws` holds coordinates in (0, 1) and then a factor.
Columns legendre_columns(Columns draws, const std::vector<Monomial>& orders);

}  // namespace vrmcmc

#endif  // VRMCMC_CONTROL_KERNEL_COLUMNS_H_
