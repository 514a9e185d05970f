// Ridge regressions of many outputs on ever more of the leading columns, fold by fold. With
// gram = U'U, a fit on the leading columns is the leading part of U'^-1 X'y, so one factor and one
// forward solve serve every rung.
#ifndef VRMCMC_LINALG_LADDER_H_
#define VRMCMC_LINALG_LADDER_H_

#include <vector>

#include "parallel/team.h"

namespace vrmcmc {

class Ladder {
 public:
  // Each of the `folds` matrices in `sums` is X'X beside X'y. Fit k leaves out fold k, and the last
  // fit none. `penalty` is added to the diagonal.
  Ladder(Index p, Index outputs, Index folds, const double* sums, const double* penalty,
         Team& team);

  // For rows of (X, y) that have the given fits, writes y less X b on each rung, as rows x outputs
  // x rungs. The first column is an intercept, and stays in.
  void residuals(Index rows, ConstPanel table, const std::vector<int>& fit_of_row,
                 const std::vector<int>& sizes, Team& team, Panel out) const;

  // Writes p x outputs for one fit, with each output on its own number of columns.
  void coefficients(Index fit, const std::vector<int>& sizes, Panel out) const;

 private:
  ConstPanel solved(Index fit) const { return {solved_[fit].data(), p_}; }

  Index p_;
  Index outputs_;
  std::vector<std::vector<double>> solved_;  // U beside U'^-1 X'y
};

}  // namespace vrmcmc

#endif  // VRMCMC_LINALG_LADDER_H_
