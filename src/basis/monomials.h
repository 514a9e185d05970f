// A set of monomials, each linked to the smaller ones that the recursions build it from.
#ifndef VRMCMC_BASIS_MONOMIALS_H_
#define VRMCMC_BASIS_MONOMIALS_H_

#include <vector>

#include "linalg/block.h"

namespace vrmcmc {

// The index of the monomial 1, which has no column.
constexpr Index kOne = -1;

struct Factor {
  Index variable;
  Index power;
  Index lowered;  // the monomial with this power less by one
};

struct Monomial {
  std::vector<Factor> factors;
  Index without_last;  // the monomial with its last factor removed
  Index degree;
};

// Column j of `variables` (depth x count) lists monomial j's variables in rising order, counted
// from 1 and padded with 0: x1^2 x3 is 1, 1, 3. Divisors must come before their multiples.
std::vector<Monomial> link_monomials(Index depth, Index count, const int* variables);

// A column of `panel`, or ones for kOne.
const double* column_or_ones(ConstPanel panel, Index column);

// For each monomial, the product over its factors of table[variable * depth + power - 1].
void tensor_products(Index rows, const std::vector<Monomial>& monomials, Index depth,
                     ConstPanel table, Panel out);

// Orthonormal polynomials of degree 1 to `degree`: for a standard normal x, and for x uniform on
// (0, 1).
void hermite(Index rows, Index degree, const double* x, Panel out);
void shifted_legendre(Index rows, Index degree, const double* x, Panel out);

}  // namespace vrmcmc

#endif  // VRMCMC_BASIS_MONOMIALS_H_
