#ifndef VRMCMC_LINALG_GENERAL_SOLVE_H_
#define VRMCMC_LINALG_GENERAL_SOLVE_H_

#include "simd/kernels.h"

namespace vrmcmc {

// Overwrites b (p x q) with a solution of a x = b, for any square `a`. Where `a` is singular, the
// unknowns that depend on others are zero.
void solve_general(Index p, Index q, ConstPanel a, double* b);

// The same for an `a` that must be invertible, however badly it is scaled.
void solve_invertible(Index p, Index q, const double* a, double* b);

}  // namespace vrmcmc

#endif  // VRMCMC_LINALG_GENERAL_SOLVE_H_
