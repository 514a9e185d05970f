#include <cmath>
#include <functional>
#include <limits>
#include <queue>
#include <utility>

#include "summary/summary.h"

namespace vrmcmc {

// For a density that decays as |x|^-(index + 1), -x * score tends to index + 1.
double tail_index(Index size, const double* x, const double* score, Index count) {
  const double mean = moments({x, size, 1}, nullptr).mean;
  using Far = std::pair<double, Index>;
  std::priority_queue<Far, std::vector<Far>, std::greater<>> farthest;
  for (Index i = 0; i < size; ++i) {
    const double distance = std::abs(x[i] - mean);
    if (length(farthest) > count) {
      if (distance <= farthest.top().first) continue;
      farthest.pop();
    }
    farthest.emplace(distance, i);
  }
  const double threshold = farthest.top().first;
  if (threshold == 0.0) return std::numeric_limits<double>::infinity();
  double log_excess = 0.0;
  double pull = 0.0;
  for (farthest.pop(); !farthest.empty(); farthest.pop()) {
    const auto [distance, i] = farthest.top();
    log_excess += std::log(distance / threshold);
    if (score != nullptr) pull -= (x[i] - mean) * score[i];
  }
  const auto draws = static_cast<double>(count);
  return std::max(draws / log_excess, pull / draws - 1.0);
}

}  // namespace vrmcmc
