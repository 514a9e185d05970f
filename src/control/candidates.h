// Solves one system of equations on ever more of its shared columns, with and without the columns
// that belong to single outputs.
#ifndef VRMCMC_CONTROL_CANDIDATES_H_
#define VRMCMC_CONTROL_CANDIDATES_H_

#include <vector>

#include "simd/kernels.h"

namespace vrmcmc {

// The columns are an intercept, the shared ones, then `each` for every output.
struct Candidates {
  Index size;  // without the intercept
  Index outputs;
  std::vector<int> shared;    // how many shared columns each candidate takes
  std::vector<int> with_own;  // and whether it takes the own ones
  Index each;
  bool symmetric;  // as in least squares, where one factor serves every candidate

  // The intercept and the shared columns.
  Index leading() const { return 1 + size - each * outputs; }
};

// The sums have size + 1 rows.
struct Equations {
  ConstPanel shared;  // the columns of the intercept and the shared ones
  ConstPanel rest;    // those of the own ones, and a right-hand side per output
  ConstPanel factor;  // of the shared block, if symmetric; then only own columns need `shared`
};

// Writes each candidate's coefficients, size x outputs, side by side.
void solve_candidates(const Candidates& candidates, const Equations& equations, Panel out);

}  // namespace vrmcmc

#endif  // VRMCMC_CONTROL_CANDIDATES_H_
