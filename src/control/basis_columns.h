// The columns that controls make of a basis along a chain.
#ifndef VRMCMC_CONTROL_BASIS_COLUMNS_H_
#define VRMCMC_CONTROL_BASIS_COLUMNS_H_

#include "basis/monomials.h"
#include "control/dynamics.h"

namespace vrmcmc {

// psi(X)
Columns value_columns(const Dynamics& dynamics, const BasisPointer& basis);
// L psi(X), with mean zero under the target.
Columns generator_columns(const Dynamics& dynamics, const BasisPointer& basis);

// The next three give a "change": columns whose mean given X is P psi(X) - psi(X).

// Exactly that, for a Gaussian move.
Columns gaussian_change(const Dynamics& dynamics, const BasisPointer& basis);
// a (psi(Y) - psi(X)) for the proposal Y, less `share` times the Hermite terms of psi(Y) up to
// `bound`. A bound of zero means all terms; any other needs a polynomial basis.
Columns proposed_change(const Dynamics& dynamics, const BasisPointer& basis, double share,
                        Index bound);
// `change` less `noise` times coefficients, which hold one matrix per fold.
Columns regressed_change(Columns change, Columns noise, const double* coefficients);

// psi(X') - psi(X) - change: a martingale increment.
Columns increment_columns(const Dynamics& dynamics, const BasisPointer& basis, Columns change);
// -change / step, with mean zero under the chain's stationary law.
Columns poisson_columns(const Dynamics& dynamics, Columns change);

// Products of orthonormal polynomials of the move's noise, one per monomial.
Columns noise_columns(const Dynamics& dynamics, const std::vector<Monomial>& orders,
                      const std::vector<int>& uniform);
// accepted - a, times 1 and times each coordinate of the noise.
Columns acceptance_columns(const Dynamics& dynamics);

}  // namespace vrmcmc

#endif  // VRMCMC_CONTROL_BASIS_COLUMNS_H_
