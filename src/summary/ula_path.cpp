#include <cmath>

#include "summary/summary.h"

namespace vrmcmc {

// The product of the Metropolis ratios of the last `window` moves reverses the path, so that it
// starts from the target at the draw. What is left of ULA's law is its density ratio at the far
// end of the window, which the moves have smoothed; the factor exp(-step |score|^2 / 8) there
// cancels that ratio's Gaussian part.
void path_log_weights(const UlaPath& path, Index window, double* out) {
  std::vector<double> square = zeros(path.n + 1);
  std::vector<double> sum = zeros(path.n + 1);
  for (Index j = 0; j < path.dim; ++j) {
    const double* const x = path.state[j];
    const double* const s = path.score[j];
    simd().add_product(path.n + 1, 0.125, s, s, square.data());
    for (Index l = 1; l <= path.n; ++l) sum[l] -= 0.5 * (x[l] - x[l - 1]) * (s[l] + s[l - 1]);
  }
  const auto step = [&](Index l) { return path.step[path.scheduled ? l : 0]; };
  for (Index l = 1; l <= path.n; ++l) {
    sum[l] += sum[l - 1] + (path.log_density[l] - path.log_density[l - 1]) +
              step(l - 1) * (square[l - 1] - square[l]);
    const Index start = std::max<Index>(0, l - window);
    out[l - 1] = sum[l] - sum[start] - step(start) * square[start];
  }
}

void path_curvature(const UlaPath& path, double* bend, double* travel) {
  for (Index j = 0; j < path.dim; ++j) {
    const double* const x = path.state[j];
    const double* const s = path.score[j];
    for (Index l = 0; l <= path.n; ++l) {
      const double change = s[l + 1] - s[l];
      bend[l] += change * change * path.step[path.scheduled ? l : 0];
      travel[l] += std::abs(change * (x[l + 1] - x[l]));
    }
  }
}

}  // namespace vrmcmc
