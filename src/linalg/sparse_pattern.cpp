#include "linalg/sparse_pattern.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

namespace vrmcmc {
namespace {

using Sparse = Eigen::SparseMatrix<float>;

Sparse gram_of(const std::vector<std::vector<int>>& touched, Index size) {
  std::vector<Eigen::Triplet<float>> ones;
  for (const std::vector<int>& columns : touched) {
    for (int i = 0; i < length(columns); ++i) ones.emplace_back(i, columns[i], 1.0F);
  }
  Sparse design(length(touched.front()), size);
  design.setFromTriplets(ones.begin(), ones.end());
  return design.transpose() * design;
}

}  // namespace

std::optional<SparsePattern> gram_pattern(const std::vector<std::vector<int>>& touched, Index size,
                                          double most_work) {
  const Sparse gram = gram_of(touched, size);
  Eigen::AMDOrdering<int>::PermutationType order;
  Eigen::AMDOrdering<int>()(gram, order);
  SparsePattern pattern{std::vector<int>(size), {0}, {}};
  for (int j = 0; j < size; ++j) pattern.place[order.indices()[j]] = j;

  // A column has the matrix's own rows, and those of the columns whose first row below the
  // diagonal it is: its children in the elimination tree.
  std::vector<std::vector<int>> children(size);
  std::vector<int> last_column(size, -1);
  double work = 0.0;
  for (int j = 0; j < size; ++j) {
    const auto add = [&](int row) {
      if (row >= j && last_column[row] != j) pattern.row.push_back(row);
      last_column[row] = j;
    };
    for (Sparse::InnerIterator it(gram, order.indices()[j]); it; ++it) add(pattern.place[it.row()]);
    for (const int child : children[j]) {
      for (int p = pattern.start[child] + 1; p < pattern.start[child + 1]; ++p) add(pattern.row[p]);
    }
    std::sort(pattern.row.begin() + pattern.start[j], pattern.row.end());
    pattern.start.push_back(static_cast<int>(pattern.entries()));
    const double count = pattern.start[j + 1] - pattern.start[j];
    if (count > 1.0) children[pattern.row[pattern.start[j] + 1]].push_back(j);
    work += count * (count + 1.0) / 2.0;
    if (work > most_work) return std::nullopt;
  }
  return pattern;
}

}  // namespace vrmcmc
