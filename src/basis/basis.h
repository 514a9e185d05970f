// Functions of the state whose behaviour under Gaussian noise is known in closed form.
#ifndef VRMCMC_BASIS_BASIS_H_
#define VRMCMC_BASIS_BASIS_H_

#include <memory>

#include "linalg/block.h"

namespace vrmcmc {

// A matrix for each draw: a column per entry, or per diagonal entry.
struct MatrixField {
  ConstPanel entries;
  Index height;
  Index width;
  bool diagonal;

  // Null where the entry is zero throughout.
  const double* at(Index i, Index j) const {
    if (diagonal) return i == j ? entries[i] : nullptr;
    return entries[j * height + i];
  }
};

// Every method takes at most kBlockRows draws, and writes size() columns to `out`. `scratch` has
// size() columns too.
class Basis {
 public:
  Basis() = default;
  Basis(const Basis&) = delete;
  Basis& operator=(const Basis&) = delete;
  virtual ~Basis() = default;

  virtual Index size() const = 0;
  virtual void values(Index rows, ConstPanel x, Panel out) const = 0;
  // drift . grad(psi) + trace(covariance hess(psi)) / 2
  virtual void generator(Index rows, ConstPanel x, ConstPanel drift, const MatrixField& covariance,
                         Panel scratch, Panel out) const = 0;
  // E psi(Y) for Y normal.
  virtual void expectation(Index rows, ConstPanel mean, const MatrixField& covariance,
                           Panel out) const = 0;
};

using BasisPointer = std::shared_ptr<const Basis>;

// pnorm((w'x - knot) / width), for `features` knots along each of `count` directions w. `knots`
// and `widths` are features x count. The arrays must outlive the basis.
BasisPointer ridge_basis(Index dim, Index count, Index features, const double* directions,
                         const double* knots, const double* widths);

}  // namespace vrmcmc

#endif  // VRMCMC_BASIS_BASIS_H_
