#include <cmath>

#include "summary/summary.h"

namespace vrmcmc {

Index tail_length(double draws, double time) {
  return static_cast<Index>(std::min(draws / 5, 3 * std::sqrt(draws * time)));
}

// Selection is slow for its branches. The median of the maxima of twice `count` parts is a bound
// that at least so many values reach, and few more.
void keep_largest(std::vector<double>& values, Index count) {
  if (length(values) < 4 * count) return;
  std::vector<double> maxima(values.begin(), values.begin() + 2 * count);
  for (Index first = 0; first + length(maxima) <= length(values); first += length(maxima)) {
    for (Index i = 0; i < length(maxima); ++i) maxima[i] = std::max(maxima[i], values[first + i]);
  }
  std::nth_element(maxima.begin(), maxima.begin() + count, maxima.end());
  const double bound = maxima[count];
  Index kept = 0;
  for (const double value : values) {
    values[kept] = value;
    kept += static_cast<Index>(value > bound);
  }
  values.resize(kept);
  values.resize(std::max(kept, count), bound);
}

// The mass beyond the largest of B sums, m, is E / B for a standard exponential E. With b their
// mean there, the total lacks E b and has m in its place. The mean square of E b - m is 2 b (b - m)
// more than the m^2 that the sums show. Under a generalised Pareto law of shape k, the mean excess
// over a level grows by k / (1 - k) as that rises by one, which gives b - m.
double unseen_variance(std::vector<double>& sums, double shape) {
  if (sums.size() < 5) return 0.0;
  for (double& sum : sums) sum = std::abs(sum);
  const Index count = tail_length(static_cast<double>(sums.size()), 1.0) + 1;
  keep_largest(sums, count);
  const auto level = sums.end() - count;
  std::nth_element(sums.begin(), level, sums.end());
  const auto excesses = static_cast<double>(sums.end() - level - 1);
  double mean_excess = 0.0;
  for (auto sum = level + 1; sum != sums.end(); ++sum) mean_excess += (*sum - *level) / excesses;
  const double largest = *std::max_element(level, sums.end());
  const double beyond = mean_excess + shape / (1.0 - shape) * (largest - *level);
  return 2.0 * (largest + beyond) * beyond;
}

}  // namespace vrmcmc
