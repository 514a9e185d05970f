#include "marginal/index_search.h"

#include <array>
#include <cmath>

#include "linalg/block.h"
#include "linalg/cholesky.h"

namespace vrmcmc {
namespace {

// Steps between neighbours. Rounded draws may tie or swap in a few of them.
constexpr Index kSteps = 24;
constexpr double kLeastNetSteps = 18.0;
// The combinations' mean square along the index, as a share of that along any axis. Beyond this the
// link could not fit.
constexpr double kMostLeft = 1e-4;

// With unit length; NaN if rounding has made two values equal.
std::array<double, 5> difference_weights(const Index* rows, const double* values) {
  const double width = values[rows[4]] - values[rows[0]];
  std::array<double, 5> weights{1.0, 1.0, 1.0, 1.0, 1.0};
  for (Index k = 0; k < 5; ++k) {
    for (Index other = 0; other < 5; ++other) {
      if (other != k) weights[k] *= width / (values[rows[k]] - values[rows[other]]);
    }
  }
  const double size = std::sqrt(dot(5, weights.data(), weights.data()));
  for (double& weight : weights) weight /= size;
  return weights;
}

}  // namespace

std::vector<Index> distinct_rows(Index size, const double* values, const int* order) {
  std::vector<Index> rows;
  rows.reserve(size);
  for (Index i = 0; i < size; ++i) {
    if (i == 0 || values[order[i] - 1] > values[rows.back()]) rows.push_back(order[i] - 1);
  }
  return rows;
}

Index ordered_coordinate(const std::vector<Index>& rows, Index dim, ConstPanel points) {
  if (length(rows) <= kSteps + 1) return -1;
  const Index* const middle = &rows[(length(rows) - kSteps - 1) / 2];
  for (Index j = 0; j < dim; ++j) {
    double net = 0.0;
    double travel = 0.0;
    for (Index i = 0; i < kSteps; ++i) {
      const double step = points[j][middle[i + 1]] - points[j][middle[i]];
      net += step != 0.0 ? std::copysign(1.0, step) : 0.0;
      travel += std::abs(step);
    }
    const double rise = points[j][middle[kSteps]] - points[j][middle[0]];
    if (std::abs(net) >= kLeastNetSteps && std::abs(rise) > 0.9 * travel) return j;
  }
  return -1;
}

bool curved_direction(const std::vector<Index>& rows, const double* values, Index dim,
                      ConstPanel points, double* direction) {
  const Index count = 2 * dim + 20;
  if (dim == 1 || length(rows) < count + 25) return false;
  std::vector<double> memory = zeros((count + dim) * dim);
  const Panel flat{memory.data(), count};
  const Panel gram{memory.data() + count * dim, dim};
  for (Index i = 0; i < count; ++i) {
    const Index* const five = &rows[length(rows) / 10 + i * (4 * length(rows) / 5 - 4) / count];
    const std::array<double, 5> weights = difference_weights(five, values);
    for (Index j = 0; j < dim; ++j) {
      for (Index k = 0; k < 5; ++k) flat[j][i] += weights[k] * points[j][five[k]];
    }
  }
  simd().cross(count, dim, dim, flat, flat, gram, true);
  const double usual = dot(count * dim, flat.data, flat.data) / static_cast<double>(dim);
  for (Index j = 0; j < dim; ++j) gram[j][j] += 1e-9 * usual;
  factor_cholesky(dim, gram, nullptr);
  // Inverse iteration finds the least eigenvector, and its growth the eigenvalue.
  for (Index j = 0; j < dim; ++j) direction[j] = std::sin(static_cast<double>(j + 1));
  double growth = 0.0;
  for (int round = 0; round < 4; ++round) {
    solve_cholesky(dim, 1, gram, {direction, dim});
    growth = std::sqrt(dot(dim, direction, direction));
    for (Index j = 0; j < dim; ++j) direction[j] /= growth;
  }
  return 1.0 / growth < kMostLeft * usual;
}

}  // namespace vrmcmc
