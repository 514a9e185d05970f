// Cholesky factorisation on the vector kernels. Columns are taken in order, and one that depends
// on earlier ones is left out, as lm() does; so the factor also solves every leading subsystem.
#ifndef VRMCMC_LINALG_CHOLESKY_H_
#define VRMCMC_LINALG_CHOLESKY_H_

#include "parallel/team.h"
#include "simd/kernels.h"

namespace vrmcmc {

// A column is left out when less than this share of its square is new.
constexpr double kDependent = 1e-12;

// Overwrites the upper triangle of `a` (p x p) with U, where a = U'U, and returns the rank. The
// row of a column left out is zero. `team` may be null. With `give_up`, it stops soon after the
// first column left out.
Index factor_cholesky(Index p, Panel a, Team* team, bool give_up = false);

// Overwrites b (p x q) with the solution of U'U x = b, zero for the columns left out.
void solve_cholesky(Index p, Index q, ConstPanel factor, Panel b);
// Its two halves: U'x = b, and U x = b.
void solve_forward(Index p, Index q, ConstPanel factor, Panel b);
void solve_backward(Index p, Index q, ConstPanel factor, Panel b);

}  // namespace vrmcmc

#endif  // VRMCMC_LINALG_CHOLESKY_H_
