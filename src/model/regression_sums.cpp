#include "model/regression.h"

namespace vrmcmc {
namespace {

// Less work than this, in multiplications, is not worth a thread.
constexpr Index kLeastWork = Index{1} << 20U;
constexpr Index kMostParts = 16;

// Writes each row's factors for the linear sums and for the products, from a tile and its centred
// predictors.
using RowFactors = std::function<FamilySum(const RegressionRows& tile, ConstPanel centred,
                                           double* linear, double* quadratic)>;

void add_products(Index rows, Index size, ConstPanel centred, const double* factor, Products wanted,
                  Panel scratch, double* out) {
  for (Index j = 0; j < size; ++j) simd().multiply(rows, factor, centred[j], scratch[j]);
  if (wanted == Products::kDense) {
    simd().cross(rows, size, size, scratch, centred, {out, size}, true);
  } else {
    for (Index j = 0; j < size; ++j) out[j] += dot(rows, scratch[j], centred[j]);
  }
}

void add_to(FamilySum& sum, const FamilySum& more) {
  sum = {sum.value + more.value, sum.shape_slope + more.shape_slope};
}

RowSums sum_rows(const RegressionRows& data, const double* centre, Products wanted,
                 const RowFactors& factors, Team& team) {
  const Index size = data.predictors;
  const Index cells = wanted == Products::kNone    ? 0
                      : wanted == Products::kDense ? size * size
                                                   : size;
  const Tiles tiles(data, kBlockRows, false);
  const Index count = length(tiles.all());
  const Index parts =
      std::min({1 + data.count * (4 * size + cells) / kLeastWork, kMostParts, count});
  RowSums total{{0.0, 0.0}, zeros(size), zeros(cells)};
  std::vector<RowSums> sums(parts);
  team.run(parts, [&, block = Block(2 * size + 2)](Index part) mutable {
    RowSums sum = total;
    const Panel centred = block.panel();
    const Panel linear = centred.from(0, size);
    double* const quadratic = centred[size + 1];
    for (Index k = part * count / parts; k < (part + 1) * count / parts; ++k) {
      team.checkpoint();
      const RegressionRows& tile = tiles.all()[k];
      for (Index j = 0; j < size; ++j) {
        simd().shift(tile.count, -centre[j], tile.design[j], centred[j]);
        std::fill(centred[j] + tile.count, centred[j] + tile.padded(), 0.0);
      }
      add_to(sum.likelihood, factors(tile, centred, linear.data, quadratic));
      simd().cross(tile.count, size, 1, centred, linear, {sum.linear.data(), size}, false);
      if (wanted == Products::kNone) continue;
      add_products(tile.count, size, centred, quadratic, wanted, centred.from(0, size + 2),
                   sum.products.data());
    }
    sums[part] = std::move(sum);
  });
  for (const RowSums& sum : sums) {
    add_to(total.likelihood, sum.likelihood);
    simd().add_scaled(size, 1.0, sum.linear.data(), total.linear.data());
    simd().add_scaled(cells, 1.0, sum.products.data(), total.products.data());
  }
  const Panel square{total.products.data(), size};
  for (Index j = 0; wanted == Products::kDense && j < size; ++j) {
    for (Index i = 0; i < j; ++i) square[i][j] = square[j][i];
  }
  return total;
}

}  // namespace

RowSums likelihood_sums(const Likelihood& likelihood, const double* centre,
                        const double* coefficients, double shape, Products wanted, Team& team) {
  const Family& family = likelihood.family;
  const auto factors = [&](const RegressionRows& tile, ConstPanel centred, double* slope,
                           double* curvature) {
    simd().affine(tile.padded(), tile.predictors, tile.offset, centred, coefficients, slope);
    return family.rows({tile.count, tile.response, tile.weight, shape, slope, curvature});
  };
  RowSums sums = sum_rows(likelihood.rows, centre, wanted, factors, team);
  if (family.shape_terms != nullptr) {
    add_to(sums.likelihood, family.shape_terms(likelihood.tally, shape));
  }
  return sums;
}

RowSums design_sums(const RegressionRows& rows, const double* centre, Products wanted, Team& team) {
  const auto factors = [](const RegressionRows& tile, ConstPanel /*centred*/, double* linear,
                          double* quadratic) {
    for (Index i = 0; i < tile.count; ++i) {
      linear[i] = quadratic[i] = tile.weight != nullptr ? tile.weight[i] : 1.0;
    }
    return FamilySum{0.0, 0.0};
  };
  return sum_rows(rows, centre, wanted, factors, team);
}

}  // namespace vrmcmc
