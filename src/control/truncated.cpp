#include "control/truncated.h"

#include <array>
#include <map>
#include <tuple>

namespace vrmcmc {
namespace {

// The coefficients of one output at the times of `rows`. `weight` is padded with zeros.
void coefficients_at(const Rows& rows, Index n, Index size, ConstPanel table,
                     const ValueFunction& function, const double* weight, Panel out) {
  if (function.by_lag) {
    fill_panel(rows.count, size, 0.0, out);
    simd().combine(rows.count, function.depth, size, {weight + rows.first, 1}, table, out);
    return;
  }
  const Index start = rows.first - (n - function.depth);
  const Index early = std::clamp<Index>(-start, 0, rows.count);
  for (Index j = 0; j < size; ++j) std::fill_n(out[j], early, table[j][0]);
  if (early < rows.count) {
    copy_panel(rows.count - early, size, table.from(start + early, 0), out.from(early, 0));
  }
}

// Blocks of the same times and fold share their coefficients, so they go to one task.
std::vector<std::vector<Rows>> group_by_time(const std::vector<Rows>& segments) {
  constexpr Index kMostChains = 32;
  std::map<std::tuple<Index, Index, Index, Index>, std::vector<Rows>> groups;
  for (const Rows& rows : cut_segments(segments, kBlockRows)) {
    groups[{rows.fold, rows.first, rows.count, rows.chain / kMostChains}].push_back(rows);
  }
  std::vector<std::vector<Rows>> tasks;
  tasks.reserve(groups.size());
  for (const auto& group : groups) tasks.push_back(group.second);
  return tasks;
}

}  // namespace

void subtract_martingale(const Columns& level, const Columns& increment,
                         const ValueFunction& function, const std::vector<Rows>& segments, Index n,
                         Index chains, const double* weight, Team& team, Panel values, Panel edge,
                         double* edge_square) {
  const Index size = level.size;
  const Index outputs = function.outputs;
  std::vector<double> padded = zeros(n + function.depth);
  std::copy_n(weight, n, padded.data());
  std::vector<double> forecast_memory = zeros(chains * n * outputs);
  const Panel forecast{forecast_memory.data(), chains * n};

  const std::vector<std::vector<Rows>> tasks = group_by_time(segments);
  team.run(length(tasks), [&, both = joined_columns({level, increment}), block = Block(2 * size),
                           coefficients = Block(size * outputs)](Index task) mutable {
    const Rows& times = tasks[task].front();
    for (Index k = 0; k < outputs; ++k) {
      const double* const table =
          function.table + (times.fold * outputs + k) * size * function.depth;
      coefficients_at(times, n, size, {table, function.depth}, function, padded.data(),
                      coefficients.panel().from(0, k * size));
    }
    for (const Rows& rows : tasks[task]) {
      const Panel columns = block.panel();
      both.fill(rows, columns);
      const Index row = rows.chain * n + rows.first;
      for (Index k = 0; k < outputs; ++k) {
        const ConstPanel b = coefficients.panel().from(0, k * size);
        std::array<double, kBlockRows> g{};
        for (Index j = 0; j < size; ++j) {
          simd().add_product(rows.count, 1.0, b[j], columns[j], g.data());
          simd().add_product(rows.count, -1.0, b[j], columns[size + j], forecast[k] + row);
        }
        simd().add_scaled(rows.count, 1.0, g.data(), forecast[k] + row);
        for (Index i = 0; i < rows.count; ++i) values[k][row + i] -= g[i] / weight[rows.first + i];
      }
      team.checkpoint();
    }
  });

  for (Index k = 0; k < outputs; ++k) {
    edge_square[k] = dot(chains * n, forecast[k], forecast[k]) / static_cast<double>(chains * n);
    for (Index chain = 0; chain < chains; ++chain) {
      const Index row = chain * n;
      edge[k][chain] = forecast[k][row];
      for (Index i = 0; i + 1 < n; ++i) values[k][row + i] += forecast[k][row + i + 1] / weight[i];
    }
  }
}

void future_sums(Index n, Index lags, const double* weight, const double* x, double* out) {
  double sum = 0.0;
  for (Index l = n - 1; l >= 0; --l) {
    sum += weight[l] * x[l];
    if (l + lags < n) sum -= weight[l + lags] * x[l + lags];
    out[l] = sum;
  }
}

}  // namespace vrmcmc
