#include <cmath>

#include "summary/summary.h"

namespace vrmcmc {
namespace {

constexpr double kLeastExcesses = 5.0;

struct Excesses {
  double count = 0.0;
  double mean = 0.0;
  double square = 0.0;
};

// Of the sizes from `level` on, which is their least, on the scale of a `transform`.
template <typename Transform>
Excesses excesses_over(std::vector<double>::const_iterator level,
                       std::vector<double>::const_iterator end, Transform transform) {
  Excesses found;
  const double base = transform(*level);
  for (auto size = level + 1; size != end; ++size) {
    // The values of a discrete output tie, but for their rounding.
    if (*size < *level * (1.0 + 1e-9)) continue;
    const double excess = transform(*size) - base;
    found.count += 1.0;
    found.mean += excess;
    found.square += excess * excess;
  }
  return {found.count, found.mean / found.count, found.square / found.count};
}

// The score test of an exponential law against a generalised Pareto one.
double pareto_score(const Excesses& excesses, double time) {
  return std::sqrt(excesses.count / time) *
         (0.5 * excesses.square / (excesses.mean * excesses.mean) - 1.0);
}

// Those that are not zero, each times its weight.
std::vector<double> distances_from_median(const Series& series, const double* weight) {
  const double middle = median(series.size(), series.values);
  std::vector<double> distances;
  distances.reserve(series.size());
  for (Index i = 0; i < series.size(); ++i) {
    const double distance = (series.values[i] - middle) * (weight != nullptr ? weight[i] : 1.0);
    if (distance != 0.0) distances.push_back(distance);
  }
  return distances;
}

}  // namespace

// The shape is the moment estimate of Dekkers, Einmahl and de Haan (1989), which serves for any
// shape, and gives that of a power of the draws too.
Tail fit_tail(const Series& series, const double* weight, double time) {
  std::vector<double> sizes = distances_from_median(series, weight);
  Tail tail;
  tail.share = static_cast<double>(sizes.size()) / static_cast<double>(series.size());
  if (sizes.empty()) return tail;
  const auto [lowest, highest] = std::minmax_element(sizes.begin(), sizes.end());
  const double side = *highest >= -*lowest ? 1.0 : -1.0;
  for (double& size : sizes) size *= side;
  sizes.erase(std::remove_if(sizes.begin(), sizes.end(), [](double size) { return size < 0.0; }),
              sizes.end());

  // A side stands for half of the draws. The test takes the longest tail, for its power.
  const double draws = 2.0 * static_cast<double>(sizes.size());
  const auto shoulder = sizes.end() - tail_length(draws, draws) - 1;
  const auto level = sizes.end() - tail_length(draws, time) - 1;
  std::nth_element(sizes.begin(), shoulder, sizes.end());
  tail.score = pareto_score(excesses_over(shoulder, sizes.end(), [](double x) { return x; }), time);
  tail.root_score = pareto_score(
      excesses_over(shoulder, sizes.end(), [](double x) { return std::sqrt(x); }), time);
  std::nth_element(shoulder, level, sizes.end());
  const Excesses logs = excesses_over(level, sizes.end(), [](double x) { return std::log(x); });
  if (logs.count < kLeastExcesses) return tail;
  tail.hill = logs.mean;
  tail.error = std::sqrt(2.0 * time / logs.count);
  tail.bend = 1.0 - 0.5 / std::max(1e-9, 1.0 - logs.mean * logs.mean / logs.square);
  return tail;
}

}  // namespace vrmcmc
