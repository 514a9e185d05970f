// posterior::rhat() gives the same number, but takes longer than the sampling.
#include <cmath>
#include <limits>
#include <numeric>

#include "summary/summary.h"

namespace vrmcmc {
namespace {

// The `place` of a draw is here the half of a chain that it is in.
double rhat_of_sorted(const std::vector<Ranked>& draws, Index halves, const double* normal_score) {
  if (draws.front().value == draws.back().value) return 1.0;
  std::vector<double> sum = zeros(halves);
  double square = 0.0;
  for (Index first = 0, last = 0; first < length(draws); first = ++last) {
    while (last + 1 < length(draws) && draws[last + 1].value == draws[first].value) ++last;
    const double score = normal_score[first + last];
    for (Index i = first; i <= last; ++i) sum[draws[i].place] += score;
    square += static_cast<double>(last - first + 1) * score * score;
  }
  const auto count = static_cast<double>(halves);
  const double n = static_cast<double>(draws.size()) / count;
  const double explained = dot(halves, sum.data(), sum.data()) / n;
  const double total = std::accumulate(sum.begin(), sum.end(), 0.0);
  const double between = (explained - total * total / (n * count)) / (count - 1);
  const double within = (square - explained) / (count * (n - 1));
  if (within <= 1e-12) return std::numeric_limits<double>::infinity();
  return std::sqrt((between / within + n - 1) / n);
}

}  // namespace

double rank_rhat(const Series& series, Index thin, const double* normal_score) {
  const Index kept = series.n / thin;
  const Index n = kept / 2;
  std::vector<double> values;
  values.reserve(2 * n * series.chains);
  for (Index half = 0; half < 2 * series.chains; ++half) {
    const double* const x = series.values + half / 2 * series.n + half % 2 * (kept - n) * thin;
    for (Index i = 0; i < n; ++i) values.push_back(x[i * thin]);
  }
  std::vector<Ranked> draws = sorted_draws(length(values), values.data());
  for (Ranked& draw : draws) draw.place /= static_cast<int>(n);
  const double bulk = rhat_of_sorted(draws, 2 * series.chains, normal_score);

  const auto middle = draws.begin() + length(draws) / 2;
  const double median = 0.5 * middle[-1].value + 0.5 * middle->value;
  for (Ranked& draw : draws) draw.value = std::abs(draw.value - median);
  std::reverse(draws.begin(), middle);
  std::inplace_merge(draws.begin(), middle, draws.end());
  return std::max(bulk, rhat_of_sorted(draws, 2 * series.chains, normal_score));
}

}  // namespace vrmcmc
