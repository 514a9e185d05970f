#include <algorithm>
#include <cmath>

#include "model/target.h"

namespace vrmcmc {

Target mixture_target(Index dim, Index components, const double* means, const double* log_weights) {
  const ConstPanel mean{means, dim};
  return {dim, [=, share = zeros(components)](const double* x, double* score) mutable {
            for (Index c = 0; c < components; ++c) {
              double square = 0.0;
              for (Index i = 0; i < dim; ++i) square += (x[i] - mean[c][i]) * (x[i] - mean[c][i]);
              share[c] = log_weights[c] - 0.5 * square;
            }
            const double largest = *std::max_element(share.begin(), share.end());
            double total = 0.0;
            for (double& value : share) {
              value = value == largest ? 1.0 : std::exp(value - largest);
              total += value;
            }
            if (score != nullptr) {
              for (double& value : share) value /= total;
              for (Index i = 0; i < dim; ++i) {
                double pull = 0.0;
                for (Index c = 0; c < components; ++c) pull += share[c] * (mean[c][i] - x[i]);
                score[i] = pull;
              }
            }
            return largest + std::log(total);
          }};
}

}  // namespace vrmcmc
