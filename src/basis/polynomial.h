#ifndef VRMCMC_BASIS_POLYNOMIAL_H_
#define VRMCMC_BASIS_POLYNOMIAL_H_

#include <utility>

#include "basis/basis.h"
#include "basis/monomials.h"

namespace vrmcmc {

// Writes the Hermite terms a_k H_k(noise) of psi(mean + loading noise), summed over the k != 0
// whose entries are all at most `bound`, given `expected` = E psi. Holds scratch space.
class HermiteProjection {
 public:
  HermiteProjection(std::vector<Monomial> monomials, Index dim, Index noise_dim, Index bound);
  void operator()(Index rows, ConstPanel mean, const MatrixField& loading, ConstPanel noise,
                  ConstPanel expected, Panel out);

 private:
  void factorised(Index rows, ConstPanel mean, const MatrixField& loading, Panel out);
  void add_terms_above(Index rows, const MatrixField& loading, std::vector<Index>& orders,
                       Index level, Index first, Panel out);

  std::vector<Monomial> monomials_;
  Index degree_;
  Index bound_;
  Block hermite_;
  Block moments_;
  Block partial_sums_;
  Block derivatives_;
};

class Polynomial final : public Basis {
 public:
  explicit Polynomial(std::vector<Monomial> monomials) : monomials_(std::move(monomials)) {}

  const std::vector<Monomial>& monomials() const { return monomials_; }
  Index size() const override { return length(monomials_); }
  void values(Index rows, ConstPanel x, Panel out) const override;
  void generator(Index rows, ConstPanel x, ConstPanel drift, const MatrixField& covariance,
                 Panel scratch, Panel out) const override;
  void expectation(Index rows, ConstPanel mean, const MatrixField& covariance,
                   Panel out) const override;

 private:
  void add_coupling(Index rows, const Factor& last, const MatrixField& covariance, ConstPanel lower,
                    double* out) const;

  std::vector<Monomial> monomials_;
};

}  // namespace vrmcmc

#endif  // VRMCMC_BASIS_POLYNOMIAL_H_
