#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <queue>
#include <utility>

#include "summary/summary.h"

namespace vrmcmc {
namespace {

// In a heavy tail the score falls as one over the distance, and in an exponential one it stays.
// This says whether it is nearer the first, from the draws in the end of the tail and those just
// before. `reach` is where the end begins, from the middle and with its sign.
bool score_fades(Index size, const double* x, const double* score, double middle, double reach) {
  std::array<double, 2> pull{};
  std::array<double, 2> count{};
  for (Index i = 0; i < size; ++i) {
    const double place = (x[i] - middle) / reach;
    if (place < 0.45 || (place > 0.8 && place < 1.0)) continue;
    const std::size_t part = place < 1.0 ? 0 : 1;
    pull[part] -= score[i] * reach * std::sqrt(place);
    count[part] += 1.0;
  }
  return !(pull[1] / count[1] > pull[0] / count[0]);
}

}  // namespace

// For a density that decays as |x|^-(index + 1), -x * score tends to index + 1.
double tail_index(Index size, const double* x, const double* score, Index count) {
  const double middle = median(size, x);
  using Far = std::pair<double, Index>;
  std::priority_queue<Far, std::vector<Far>, std::greater<>> farthest;
  for (Index i = 0; i < size; ++i) {
    const double distance = std::abs(x[i] - middle);
    if (length(farthest) > count) {
      if (distance <= farthest.top().first) continue;
      farthest.pop();
    }
    farthest.emplace(distance, i);
  }
  const double threshold = farthest.top().first;
  if (threshold == 0.0) return std::numeric_limits<double>::infinity();
  double log_excess = 0.0;
  double side = 0.0;
  std::vector<double> pulls;
  for (farthest.pop(); !farthest.empty(); farthest.pop()) {
    const auto [distance, i] = farthest.top();
    log_excess += std::log(distance / threshold);
    side += x[i] - middle;
    if (score != nullptr) pulls.push_back(-(x[i] - middle) * score[i] - 1.0);
  }
  const double hill = static_cast<double>(count) / log_excess;
  if (score == nullptr) return hill;
  // Hill's estimate is fooled by a chain that lingers in the tail, and the score's by other
  // coordinates that add noise to it. A steady score decides alone.
  const Moments pull = moments({pulls.data(), count, 1}, nullptr);
  const double index = std::min(std::max(hill, pull.mean), pull.mean + 2.0 * pull.spread);
  const bool heavy =
      index < 10.0 && score_fades(size, x, score, middle, std::copysign(threshold, side));
  return heavy ? index : std::numeric_limits<double>::infinity();
}

}  // namespace vrmcmc
