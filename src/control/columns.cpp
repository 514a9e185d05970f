#include "control/columns.h"

#include <utility>

namespace vrmcmc {

std::vector<Rows> cut_segments(const std::vector<Rows>& segments, Index longest) {
  std::vector<Rows> pieces;
  for (const Rows& segment : segments) {
    for (Index done = 0; done < segment.count; done += longest) {
      pieces.push_back({segment.chain, segment.first + done,
                        std::min(longest, segment.count - done), segment.fold});
    }
  }
  return pieces;
}

Columns constant_columns(double value) {
  return {1, [value](const Rows& rows, Panel out) { fill_panel(rows.count, 1, value, out); }};
}

Columns joined_columns(std::vector<Columns> parts) {
  Index size = 0;
  for (const Columns& part : parts) size += part.size;
  return {size, [parts = std::move(parts)](const Rows& rows, Panel out) {
            for (const Columns& part : parts) {
              part.fill(rows, out);
              out = out.from(0, part.size);
            }
          }};
}

Columns stored_columns(std::vector<const double*> columns, Index stride) {
  const Index size = length(columns);
  return {size, [=, columns = std::move(columns)](const Rows& rows, Panel out) {
            for (Index j = 0; j < size; ++j) {
              std::copy_n(columns[j] + rows.chain * stride + rows.first, rows.count, out[j]);
            }
          }};
}

Columns lagged_columns(ConstPanel values, Index size, Index n, Index lags) {
  return {size * lags, [=](const Rows& rows, Panel out) {
            for (Index j = 0; j < size * lags; ++j) {
              const Index first = std::min(rows.first + j % lags, n);
              const Index inside = std::min(rows.count, n - first);
              std::copy_n(values[j / lags] + rows.chain * n + first, inside, out[j]);
              std::fill_n(out[j] + inside, rows.count - inside, 0.0);
            }
          }};
}

Columns mapped_columns(Columns source, const LinearMap& map, const double* offset) {
  return {map.outputs, [=, source = std::move(source), block = Block(map.inputs)](
                           const Rows& rows, Panel out) mutable {
            source.fill(rows, block.panel());
            for (Index j = 0; j < map.outputs; ++j) std::fill_n(out[j], rows.count, offset[j]);
            map.add_to(rows.count, block.panel(), out);
          }};
}

Columns product_columns(Columns left, Columns right, std::vector<std::pair<Index, Index>> pairs) {
  const Index size = length(pairs);
  const Index split = left.size;
  const Columns both = joined_columns({std::move(left), std::move(right)});
  return {size, [=, pairs = std::move(pairs), block = Block(both.size)](const Rows& rows,
                                                                        Panel out) mutable {
            const Panel factors = block.panel();
            both.fill(rows, factors);
            for (Index j = 0; j < size; ++j) {
              simd().multiply(rows.count, factors[pairs[j].first], factors[split + pairs[j].second],
                              out[j]);
            }
          }};
}

}  // namespace vrmcmc
