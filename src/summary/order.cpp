#include <cmath>
#include <numeric>

#include "summary/summary.h"

namespace vrmcmc {

// Spreads the draws over as many buckets by value, which leaves little to sort.
std::vector<Ranked> sorted_draws(Index size, const double* x) {
  const auto [low, high] = std::minmax_element(x, x + size);
  const double width = (*high - *low) / static_cast<double>(size - 1);
  const double density = std::isfinite(width + 1.0 / width) ? 1.0 / width : 0.0;
  const auto bucket = [density, origin = *low](double value) {
    return density > 0.0 ? static_cast<Index>((value - origin) * density) : 0;
  };
  std::vector<int> end(size + 1);
  for (Index i = 0; i < size; ++i) ++end[bucket(x[i]) + 1];
  std::partial_sum(end.begin(), end.end(), end.begin());
  std::vector<Ranked> draws(size);
  for (Index i = 0; i < size; ++i) draws[end[bucket(x[i])]++] = {x[i], static_cast<int>(i)};
  int begin = 0;
  for (const int stop : end) {
    if (stop - begin > 1) std::sort(draws.begin() + begin, draws.begin() + stop);
    begin = stop;
  }
  return draws;
}

double median(Index size, const double* x) {
  std::vector<double> values(x, x + size);
  std::nth_element(values.begin(), values.begin() + size / 2, values.end());
  return values[size / 2];
}

// A draw stands at the middle of its weight, the lowest at level 0 and the highest at 1.
double quantile(const OrderedDraws& draws, double level, bool nearest) {
  const auto value = [&](Index rank) { return draws.values[draws.order[rank] - 1]; };
  const auto weight = [&](Index rank) { return draws.weight[draws.order[rank] - 1]; };
  const auto between = [&](Index low, Index high, double share) {
    return nearest ? value(share > 0.5 ? high : low)
                   : value(low) + share * (value(high) - value(low));
  };
  level = std::clamp(level, 0.0, 1.0);
  Index low = 0;
  Index last = draws.size - 1;
  if (draws.weight == nullptr) {
    const double place = level * static_cast<double>(last);
    low = static_cast<Index>(place);
    return between(low, std::min(low + 1, last), place - std::floor(place));
  }
  while (low < last && weight(low) == 0.0) ++low;
  while (low < last && weight(last) == 0.0) --last;
  double left = level * (std::accumulate(draws.weight, draws.weight + draws.size, 0.0) -
                         0.5 * (weight(low) + weight(last)));
  for (Index high = low + 1; high <= last; ++high) {
    if (weight(high) == 0.0) continue;
    const double gap = 0.5 * (weight(low) + weight(high));
    if (left <= gap) return between(low, high, left / gap);
    left -= gap;
    low = high;
  }
  return value(last);
}

}  // namespace vrmcmc
