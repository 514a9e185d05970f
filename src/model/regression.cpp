#include "model/regression.h"

#include <memory>
#include <numeric>
#include <utility>

namespace vrmcmc {

Target coefficients_prior(const RegressionPrior& given) {
  Target prior = given.coefficients;
  if (given.centre == nullptr) return prior;
  const Index dim = prior.dim;
  prior.evaluate = [dim, centre = given.centre, inner = std::move(prior.evaluate),
                    moved = zeros(dim)](const double* x, double* score) mutable {
    std::copy_n(x, dim, moved.data());
    moved[0] = std::inner_product(x, x + dim, centre, x[0]);
    const double log_density = inner(moved.data(), score);
    for (Index j = 1; score != nullptr && j < dim; ++j) score[j] += centre[j] * score[0];
    return log_density;
  };
  return prior;
}

Target regression_target(const Likelihood& likelihood, const RegressionPrior& prior) {
  const Index size = likelihood.rows.predictors;
  const auto tiles = std::make_shared<const Tiles>(likelihood.rows);
  const Kernels* const kernels = &simd();
  const double rate = prior.shape_rate;
  Target target = coefficients_prior(prior);
  target.dim += rate > 0.0 ? 1 : 0;
  target.evaluate = [=, fixed_shape = prior.fixed_shape, scratch = Block(1),
                     gaussian = std::move(target.evaluate)](const double* x,
                                                            double* score) mutable {
    const Family& family = likelihood.family;
    const double shape = rate > 0.0 ? x[size] : fixed_shape;
    FamilySum sum{0.0, 0.0};
    if (family.shape_terms != nullptr) sum = family.shape_terms(likelihood.tally, shape);
    sum.value += gaussian(x, score) - rate * shape;
    const Panel eta = scratch.panel();
    for (const RegressionRows& tile : tiles->all()) {
      kernels->affine(tile.padded(), size, tile.offset, tile.design, x, eta.data);
      const FamilySum part =
          family.rows({tile.count, tile.response, tile.weight, shape, eta.data, nullptr});
      sum = {sum.value + part.value, sum.shape_slope + part.shape_slope};
      if (score == nullptr) continue;
      kernels->cross(tile.padded(), size, 1, tile.design, eta, {score, size}, false);
    }
    if (score != nullptr && rate > 0.0) score[size] = sum.shape_slope / shape - rate;
    return sum.value;
  };
  return target;
}

}  // namespace vrmcmc
