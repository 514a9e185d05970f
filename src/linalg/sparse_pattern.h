// Where the Cholesky factor of a sparse matrix is not zero.
#ifndef VRMCMC_LINALG_SPARSE_PATTERN_H_
#define VRMCMC_LINALG_SPARSE_PATTERN_H_

#include <algorithm>
#include <optional>
#include <vector>

#include "linalg/block.h"

namespace vrmcmc {

// Of a lower triangular factor, whose rows and columns are in the order of elimination.
struct SparsePattern {
  // For each column of the matrix, its place in that order.
  std::vector<int> place;
  // Column j has the entries from start[j] up to start[j + 1], by rising row: its diagonal first.
  std::vector<int> start;
  std::vector<int> row;

  Index size() const { return length(place); }
  Index entries() const { return length(row); }
  // Of the entry for two places, in either order. It must be in the pattern.
  int position(int a, int b) const {
    const int column = std::min(a, b);
    const auto found = std::lower_bound(row.begin() + start[column],
                                        row.begin() + start[column + 1], std::max(a, b));
    return static_cast<int>(found - row.begin());
  }
};

// For Z'Z, where row i of Z has an entry in each of the columns `touched[k][i]`, and every one of
// its `size` columns has some. Nothing if a factorisation would take more than `most_work`
// multiplications.
std::optional<SparsePattern> gram_pattern(const std::vector<std::vector<int>>& touched, Index size,
                                          double most_work);

}  // namespace vrmcmc

#endif  // VRMCMC_LINALG_SPARSE_PATTERN_H_
