// Quantities with a value for each draw, made a block at a time and never stored whole.
#ifndef VRMCMC_CONTROL_COLUMNS_H_
#define VRMCMC_CONTROL_COLUMNS_H_

#include <functional>
#include <vector>

#include "linalg/linear_map.h"

namespace vrmcmc {

// Consecutive draws of one chain. Draws of one fold share their fitted coefficients.
struct Rows {
  Index chain;
  Index first;
  Index count;
  Index fold;
};

// Copying copies the scratch space, so each thread takes a copy.
struct Columns {
  Index size;
  // For at most kBlockRows draws.
  std::function<void(const Rows& rows, Panel out)> fill;
};

// Calls action(block) for each piece of `rows` that fits a Block.
template <typename Action>
void for_each_block(const Rows& rows, const Action& action) {
  for (Index done = 0; done < rows.count; done += kBlockRows) {
    action(Rows{rows.chain, rows.first + done, std::min(kBlockRows, rows.count - done), rows.fold});
  }
}

// Segments cut into pieces of at most `longest` draws.
std::vector<Rows> cut_segments(const std::vector<Rows>& segments, Index longest);

Columns constant_columns(double value);
Columns joined_columns(std::vector<Columns> parts);
// Columns in memory, in each of which chain c begins at row c * stride.
Columns stored_columns(std::vector<const double*> columns, Index stride);
// For each column of `values`, its values 0 to lags - 1 draws later; zero past the chain's n draws.
Columns lagged_columns(ConstPanel values, Index size, Index n, Index lags);
// offset + source times map.
Columns mapped_columns(Columns source, const LinearMap& map, const double* offset);
// For each pair (i, j), counted from 0, column i of `left` times column j of `right`.
Columns product_columns(Columns left, Columns right, std::vector<std::pair<Index, Index>> pairs);

}  // namespace vrmcmc

#endif  // VRMCMC_CONTROL_COLUMNS_H_
