#include <numeric>

#include "model/target.h"

namespace vrmcmc {

Target gaussian_target(const double* mean, const LinearMap& precision) {
  const Index dim = precision.inputs;
  return {dim, [=, gap = zeros(dim), pull = zeros(dim)](const double* x, double* score) mutable {
            double* const out = score != nullptr ? score : pull.data();
            for (Index i = 0; i < dim; ++i) {
              gap[i] = mean[i] - x[i];
              out[i] = precision.diagonal ? precision.entries[i] * gap[i] : 0.0;
            }
            if (!precision.diagonal) {
              simd().combine(dim, dim, 1, {precision.entries, dim}, {gap.data(), dim}, {out, dim});
            }
            return -0.5 * std::inner_product(gap.begin(), gap.end(), out, 0.0);
          }};
}

}  // namespace vrmcmc
