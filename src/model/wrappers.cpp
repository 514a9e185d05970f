#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "model/bounds.h"
#include "model/target.h"

namespace vrmcmc {

Target unconstrained(Target target, const double* lower, const double* upper) {
  const Index dim = target.dim;
  const auto infinite = [](double bound) { return std::isinf(bound); };
  if (std::all_of(lower, lower + dim, infinite) && std::all_of(upper, upper + dim, infinite)) {
    return target;
  }
  target.evaluate = [=, inner = std::move(target.evaluate), x = zeros(dim),
                     maps = std::vector<Bounded>(dim)](const double* u, double* score) mutable {
    double log_jacobian = 0.0;
    for (Index i = 0; i < dim; ++i) {
      maps[i] = constrain(u[i], lower[i], upper[i]);
      x[i] = maps[i].x;
      // Rounding can land on a bound, where the user's function need not be defined.
      if (!(x[i] > lower[i] && x[i] < upper[i])) return -std::numeric_limits<double>::infinity();
      log_jacobian += maps[i].log_jacobian;
    }
    const double log_density = inner(x.data(), score);
    if (score != nullptr) {
      for (Index i = 0; i < dim; ++i) score[i] = score[i] * maps[i].slope + maps[i].jacobian_score;
    }
    return log_density + log_jacobian;
  };
  return target;
}

Target differenced(Target target) {
  const Index dim = target.dim;
  target.evaluate = [=, inner = std::move(target.evaluate), near = zeros(dim)](
                        const double* x, double* score) mutable {
    const double log_density = inner(x, score);
    if (score == nullptr || !std::isfinite(log_density)) return log_density;
    if (std::isfinite(std::accumulate(score, score + dim, 0.0))) return log_density;
    std::copy_n(x, dim, near.data());
    for (Index i = 0; i < dim; ++i) {
      const double reach = std::max(1e-4, 1e-10 * std::abs(x[i]));
      near[i] = x[i] + reach;
      const double above = inner(near.data(), nullptr);
      near[i] = x[i] - reach;
      const double below = inner(near.data(), nullptr);
      near[i] = x[i];
      score[i] = (above - below) / ((x[i] + reach) - (x[i] - reach));
    }
    return log_density;
  };
  return target;
}

Target tempered(Target target, const Tempering& by) {
  target.evaluate = [by, dim = target.dim, inner = std::move(target.evaluate)](const double* x,
                                                                               double* score) {
    const double log_density = inner(x, score);
    if (!std::isfinite(log_density)) return log_density;
    const double drop = std::clamp(by.top - log_density, 0.0, by.depth);
    const double steepness = dot(dim, score, score) / by.typical_square;
    // A long stride off a wall could never be retraced, so MALA would never step onto the wall.
    const double factor =
        (drop > 0.0 && drop < by.depth ? 1.0 - by.slope : 1.0) / std::sqrt(1.0 + steepness / 50.0);
    for (Index i = 0; i < dim; ++i) score[i] *= factor;
    return log_density + by.slope * drop + 0.5 * std::log1p(std::min(steepness / 4.0, 1e4));
  };
  return target;
}

Target whitened(Target target, const double* centre, const LinearMap& scale) {
  const Index dim = target.dim;
  const ConstPanel matrix{scale.entries, dim};
  // A vector load of numbers that were just stored one by one stalls for longer than these loops
  // take.
  const bool small = !scale.diagonal && dim < 8;
  target.evaluate = [=, inner = std::move(target.evaluate), x = zeros(dim), raw = zeros(dim)](
                        const double* z, double* score) mutable {
    if (small) {
      for (Index i = 0; i < dim; ++i) {
        double sum = centre[i];
        for (Index j = 0; j < dim; ++j) sum += matrix[j][i] * z[j];
        x[i] = sum;
      }
    } else if (scale.diagonal) {
      for (Index i = 0; i < dim; ++i) x[i] = centre[i] + scale.entries[i] * z[i];
    } else {
      simd().affine(dim, dim, centre, matrix, z, x.data());
    }
    if (score == nullptr) return inner(x.data(), nullptr);
    const double log_density = inner(x.data(), raw.data());
    if (small) {
      for (Index j = 0; j < dim; ++j)
        score[j] = std::inner_product(raw.begin(), raw.end(), matrix[j], 0.0);
    } else if (scale.diagonal) {
      simd().multiply(dim, scale.entries, raw.data(), score);
    } else {
      std::fill_n(score, dim, 0.0);
      simd().cross(dim, dim, 1, matrix, {raw.data(), dim}, {score, dim}, false);
    }
    return log_density;
  };
  return target;
}

}  // namespace vrmcmc
