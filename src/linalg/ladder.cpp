#include "linalg/ladder.h"

#include "linalg/block.h"
#include "linalg/cholesky.h"

namespace vrmcmc {

Ladder::Ladder(Index p, Index outputs, Index folds, const double* sums, const double* penalty,
               Team& team)
    : p_(p), outputs_(outputs), solved_(folds + 1) {
  const Index cells = p * (p + outputs);
  team.run(folds + 1, [&](Index fit) {
    solved_[fit] = zeros(cells);
    const Panel matrix{solved_[fit].data(), p};
    for (Index fold = 0; fold < folds; ++fold) {
      if (fold != fit) simd().add_scaled(cells, 1.0, sums + fold * cells, matrix.data);
    }
    for (Index j = 0; j < p; ++j) matrix[j][j] += penalty[j];
    factor_cholesky(p, matrix, nullptr);
    solve_forward(p, outputs, matrix, matrix.from(0, p));
  });
}

void Ladder::residuals(Index rows, ConstPanel table, const std::vector<int>& fit_of_row,
                       const std::vector<int>& sizes, Team& team, Panel out) const {
  team.run(length(solved_), [&](Index fit) {
    std::vector<Index> own;
    for (Index i = 0; i < rows; ++i) {
      if (fit_of_row[i] == fit) own.push_back(i);
    }
    const Index count = length(own);
    if (count == 0) return;
    std::vector<double> memory = zeros((p_ + outputs_) * count);
    const Panel turned{memory.data(), p_};
    const Panel fitted{turned[count], count};
    for (Index i = 0; i < count; ++i) {
      for (Index j = 1; j < p_; ++j) turned[i][j] = table[j][own[i]];
    }
    solve_forward(p_, count, solved(fit), turned);
    Index done = 0;
    for (Index rung = 0; rung < length(sizes); ++rung) {
      simd().cross(sizes[rung] - done, count, outputs_, turned.from(done, 0),
                   solved(fit).from(done, p_), fitted, false);
      done = sizes[rung];
      const Panel left = out.from(0, rung * outputs_);
      for (Index k = 0; k < outputs_; ++k) {
        for (Index i = 0; i < count; ++i) left[k][own[i]] = table[p_ + k][own[i]] - fitted[k][i];
      }
    }
  });
}

void Ladder::coefficients(Index fit, const std::vector<int>& sizes, Panel out) const {
  fill_panel(p_, outputs_, 0.0, out);
  for (Index k = 0; k < outputs_; ++k) std::copy_n(solved(fit)[p_ + k], sizes[k], out[k]);
  solve_backward(*std::max_element(sizes.begin(), sizes.end()), outputs_, solved(fit), out);
}

}  // namespace vrmcmc
