#include <cmath>

#include "summary/summary.h"

namespace vrmcmc {
namespace {

// Beyond this shape there is no variance, and so no standard error to allow for.
constexpr double kMostShape = 0.5;

// The weight, in excesses, with which the shape is drawn toward that (Vehtari et al. 2024).
constexpr double kPriorExcesses = 10.0;

}  // namespace

// The mass beyond the largest of B sums, m, is E / B for a standard exponential E. With b their
// mean there, the total lacks E b and has m in its place. The mean square of E b - m is 2 b (b - m)
// more than the m^2 that the sums show. A generalised Pareto law gives b, and is fitted to the
// largest sums by their probability-weighted moments (Hosking and Wallis 1987).
double unseen_variance(std::vector<double> sums) {
  const auto count = static_cast<double>(sums.size());
  for (double& sum : sums) sum = std::abs(sum);
  const auto level = sums.end() - static_cast<Index>(std::min(count / 5, 3 * std::sqrt(count))) - 1;
  std::nth_element(sums.begin(), level, sums.end());
  std::sort(level, sums.end());
  const double largest = sums.back();

  // Sums of a discrete output tie, but for their rounding.
  const auto first = std::upper_bound(level, sums.end(), *level + 1e-9 * largest);
  const auto excesses = static_cast<double>(sums.end() - first);
  double mean = 0.0;
  double weighted = 0.0;
  for (auto sum = first; sum != sums.end(); ++sum) {
    mean += (*sum - *level) / excesses;
    weighted +=
        (*sum - *level) * (static_cast<double>(sums.end() - sum) - 0.65) / excesses / excesses;
  }
  if (mean == 0.0) return 0.0;
  const double fitted = 2.0 - mean / (mean - 2.0 * weighted);
  const double shape = std::min(
      kMostShape, (fitted * excesses + kMostShape * kPriorExcesses) / (excesses + kPriorExcesses));
  const double beyond =
      std::max(0.0, mean * (1.0 - fitted) + shape * (largest - *level)) / (1.0 - shape);
  return 2.0 * (largest + beyond) * beyond;
}

}  // namespace vrmcmc
