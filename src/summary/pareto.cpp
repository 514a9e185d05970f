#include <cmath>

#include "summary/summary.h"

namespace vrmcmc {
namespace {

// The heaviest Pareto tail under which an average can be trusted (Vehtari et al. 2024).
constexpr double kShape = 0.7;

// Moves the tail of some `sizes` to their end, and returns the largest size before it. The tail is
// as long as in Pareto smoothed importance sampling.
std::vector<double>::iterator split_tail(std::vector<double>& sizes, double time) {
  const auto count = static_cast<double>(sizes.size());
  const auto level =
      sizes.end() - static_cast<Index>(std::min(count / 5, 3 * std::sqrt(count * time))) - 1;
  std::nth_element(sizes.begin(), level, sizes.end());
  return level;
}

}  // namespace

// The mass beyond the largest of B sums, m, is E / B for a standard exponential E. With b their
// mean there, the total lacks E b and has m in its place. The mean square of E b - m is 2 b (b - m)
// more than the m^2 that the sums show. Under a generalised Pareto law of shape k, the mean excess
// over a level grows by k / (1 - k) as that rises by one, which gives b - m.
//
// The shape is not fitted: the runs that need the allowance are those whose sums look light.
double unseen_variance(std::vector<double>& sums) {
  if (sums.size() < 5) return 0.0;
  for (double& sum : sums) sum = std::abs(sum);
  const auto level = split_tail(sums, 1.0);
  const auto excesses = static_cast<double>(sums.end() - level - 1);
  double mean_excess = 0.0;
  for (auto sum = level + 1; sum != sums.end(); ++sum) mean_excess += (*sum - *level) / excesses;
  const double largest = *std::max_element(level, sums.end());
  const double beyond = mean_excess + kShape / (1.0 - kShape) * (largest - *level);
  return 2.0 * (largest + beyond) * beyond;
}

}  // namespace vrmcmc
