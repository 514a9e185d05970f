#include <cmath>
#include <limits>
#include <numeric>

#include "summary/summary.h"

namespace vrmcmc {
namespace {

// With fewer excesses the tail is taken to be exponential.
constexpr Index kLeastExcesses = 5;

// Beyond this shape there is no variance, and so no standard error to allow for.
constexpr double kMostShape = 0.5;

// The mean of log(1 - theta x), by products, since logs would take most of a standard error's time.
double mean_log(const std::vector<double>& x, double theta) {
  double sum = 0.0;
  double product = 1.0;
  for (const double value : x) {
    product *= 1.0 - theta * value;
    if (product > 1e-100 && product < 1e100) continue;
    sum += std::log(product);
    product = 1.0;
  }
  return (sum + std::log(product)) / static_cast<double>(x.size());
}

}  // namespace

// The posterior mean of Zhang and Stephens (2009), on their grid for minus shape over scale. The
// shape is then drawn toward 0.5 by ten excesses' worth, as in Vehtari et al. (2024).
Pareto fit_pareto(const std::vector<double>& excesses) {
  const auto count = static_cast<double>(excesses.size());
  if (length(excesses) < kLeastExcesses) {
    return {0.0, std::accumulate(excesses.begin(), excesses.end(), 0.0) / std::max(count, 1.0)};
  }
  const double points = 30.0 + std::floor(std::sqrt(count));
  const double quartile = excesses[(length(excesses) + 2) / 4 - 1];
  double top = -std::numeric_limits<double>::infinity();
  double mass = 0.0;
  double theta = 0.0;
  for (Index j = 0; j < static_cast<Index>(points); ++j) {
    const double reach = 1.0 - std::sqrt(points / (static_cast<double>(j) + 0.5));
    const double tried = 1.0 / excesses.back() + reach / (3.0 * quartile);
    const double shape = mean_log(excesses, tried);
    const double likelihood = count * (std::log(-tried / shape) - shape);
    if (!std::isfinite(likelihood)) continue;
    const double highest = std::max(top, likelihood);
    const double weight = std::exp(likelihood - highest);
    mass = mass * std::exp(top - highest) + weight;
    theta += (tried - theta) * weight / mass;
    top = highest;
  }
  const double shape = mean_log(excesses, theta);
  return {(shape * count + 5.0) / (count + 10.0), shape != 0.0 ? -shape / theta : quartile};
}

// The mass beyond the largest of B sums, m, is E / B for a standard exponential E. With b their
// mean there, the total lacks E b and has m in its place. The mean square of E b - m is 2 b (b - m)
// more than the m^2 that the sums show.
double unseen_variance(std::vector<double> sums) {
  const auto count = static_cast<double>(sums.size());
  for (double& sum : sums) sum = std::abs(sum);

  const auto tail = sums.end() - static_cast<Index>(std::min(count / 5, 3 * std::sqrt(count))) - 1;
  std::nth_element(sums.begin(), tail, sums.end());
  std::sort(tail, sums.end());
  // Sums of a discrete output tie, but for their rounding.
  std::vector<double> excesses(std::upper_bound(tail, sums.end(), *tail + 1e-9 * sums.back()),
                               sums.end());
  for (double& excess : excesses) excess -= *tail;
  const Pareto law = fit_pareto(excesses);
  const double shape = std::min(law.shape, kMostShape);
  const double beyond = std::max(0.0, law.scale + shape * (sums.back() - *tail)) / (1.0 - shape);
  return 2.0 * (sums.back() + beyond) * beyond;
}

}  // namespace vrmcmc
