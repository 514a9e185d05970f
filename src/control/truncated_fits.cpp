#include "control/truncated.h"
#include "linalg/cholesky.h"

namespace vrmcmc {

void solve_lags(const Columns& level, const std::vector<Index>& chains, Index n, Index lags,
                Index outputs, const double* gram, Team& team, double* sums) {
  const Index size = level.size;
  std::vector<double> factor;
  std::vector<double> across = zeros(length(chains) * size);
  std::vector<double> lost = zeros(size * size);
  // The chains' last draws are read a few at a time, from the end backward.
  constexpr Index kRead = 32;
  std::vector<double> tail_memory = zeros(kRead * length(chains) * size);
  const Panel tails{tail_memory.data(), kRead * length(chains)};
  for (Index lag = 0; lag < lags; ++lag) {
    factor.assign(gram, gram + size * size);
    simd().add_scaled(size * size, -1.0, lost.data(), factor.data());
    factor_cholesky(size, {factor.data(), size}, &team);
    solve_cholesky(size, outputs, {factor.data(), size}, {sums + lag * size, lags * size});
    team.checkpoint();

    const Index unread = n - (lag - lag % kRead);
    const Index count = std::min(kRead, unread);
    for (Index c = 0; c < length(chains); ++c) {
      const Panel own = tails.from(c * kRead, 0);
      if (lag % kRead == 0) level.fill({chains[c], unread - count, count, 0}, own);
      for (Index j = 0; j < size; ++j)
        across[j * length(chains) + c] = own[j][count - 1 - lag % kRead];
    }
    const ConstPanel last{across.data(), length(chains)};
    simd().cross(length(chains), size, size, last, last, {lost.data(), size}, true);
  }
}

void solve_times(const Columns& level, const Columns& response, const std::vector<Index>& chains,
                 Index n, Team& team, Panel table) {
  const Index size = level.size;
  const Index width = size + response.size;
  const Index times = std::clamp<Index>(1'000'000 / (size * width), 8, kBlockRows);
  team.run((n + times - 1) / times,
           [&, both = joined_columns({level, response}), block = Block(width)](Index task) mutable {
             const Index first = task * times;
             const Index count = std::min(times, n - first);
             std::vector<double> sum_memory = zeros(count * size * width);
             const Panel sums{sum_memory.data(), count};
             for (const Index chain : chains) {
               const Panel columns = block.panel();
               both.fill({chain, first, count, 0}, columns);
               for (Index j = 0; j < width; ++j) {
                 for (Index i = 0; i < std::min(size, j + 1); ++i) {
                   simd().add_product(count, 1.0, columns[i], columns[j], sums[j * size + i]);
                 }
               }
               team.checkpoint();
             }
             std::vector<double> system = zeros(size * width);
             for (Index time = 0; time < count; ++time) {
               for (Index j = 0; j < size * width; ++j) system[j] = sums[j][time];
               const Panel gram{system.data(), size};
               factor_cholesky(size, gram, nullptr);
               solve_cholesky(size, response.size, gram, gram.from(0, size));
               for (Index j = 0; j < size * response.size; ++j)
                 table[j][first + time] = gram[size][j];
             }
           });
}

}  // namespace vrmcmc
