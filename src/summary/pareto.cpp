#include <cmath>

#include "summary/summary.h"

namespace vrmcmc {

Index tail_length(double draws, double time) {
  return static_cast<Index>(std::min(draws / 5, 3 * std::sqrt(draws * time)));
}

// The mass beyond the largest of B sums, m, is E / B for a standard exponential E. With b their
// mean there, the total lacks E b and has m in its place. The mean square of E b - m is 2 b (b - m)
// more than the m^2 that the sums show. Under a generalised Pareto law of shape k, the mean excess
// over a level grows by k / (1 - k) as that rises by one, which gives b - m.
double unseen_variance(std::vector<double>& sums, double shape) {
  if (sums.size() < 5) return 0.0;
  for (double& sum : sums) sum = std::abs(sum);
  const auto level = sums.end() - tail_length(static_cast<double>(sums.size()), 1.0) - 1;
  std::nth_element(sums.begin(), level, sums.end());
  const auto excesses = static_cast<double>(sums.end() - level - 1);
  double mean_excess = 0.0;
  for (auto sum = level + 1; sum != sums.end(); ++sum) mean_excess += (*sum - *level) / excesses;
  const double largest = *std::max_element(level, sums.end());
  const double beyond = mean_excess + shape / (1.0 - shape) * (largest - *level);
  return 2.0 * (largest + beyond) * beyond;
}

}  // namespace vrmcmc
