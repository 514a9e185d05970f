#include "control/own_fits.h"

#include "linalg/block.h"
#include "linalg/cholesky.h"

namespace vrmcmc {
namespace {

// A fold's equations, with the intercept first, and then those of all folds.
std::vector<double> fold_equations(const OwnSums& found, Index output) {
  const Index each = found.each;
  const Index size = each + 1;
  const Index cells = size * (size + 1);
  std::vector<double> memory = zeros(cells * (found.folds + 1));
  for (Index j = 0; j <= size; ++j) {
    const Index column = j == 0     ? 0
                         : j < size ? output * each + j
                                    : 1 + found.outputs * each + output;
    for (Index i = 0; i < length(found.batch_fold); ++i) {
      memory[found.batch_fold[i] * cells + j * size] += found.batches[column][i];
    }
  }
  for (Index fold = 0; fold < found.folds; ++fold) {
    const double* const sums = found.sums + (fold * found.outputs + output) * each * size;
    copy_panel(each, size, {sums, each}, Panel{&memory[fold * cells], size}.from(1, 1));
    simd().add_scaled(cells, 1.0, &memory[fold * cells], &memory[found.folds * cells]);
  }
  return memory;
}

}  // namespace

void fit_own(const OwnSums& found, Index output, Panel fits, double* held_out, double* own) {
  const Index each = found.each;
  const Index size = each + 1;
  const Index cells = size * (size + 1);
  std::vector<double> memory = fold_equations(found, output);
  for (Index fit = 0; fit <= found.folds; ++fit) {
    const Panel system{&memory[fit * cells], size};
    for (Index i = 0; fit < found.folds && i < cells; ++i) {
      system.data[i] = memory[found.folds * cells + i] - system.data[i];
    }
    factor_cholesky(size, system, nullptr);
    solve_cholesky(size, 1, system, system.from(0, size));
    std::copy_n(system[size] + 1, each, fits[fit]);
  }
  const ConstPanel columns = found.batches.from(0, 1 + output * each);
  for (Index i = 0; i < length(found.batch_fold); ++i) {
    held_out[i] = own[i] = found.batches[1 + found.outputs * each + output][i];
    for (Index j = 0; j < each; ++j) {
      held_out[i] -= fits[found.batch_fold[i]][j] * columns[j][i];
      own[i] -= fits[found.folds][j] * columns[j][i];
    }
  }
}

}  // namespace vrmcmc
