// A = L L' on a fixed pattern, with its reverse pass, which Eigen's factorisations do not have.
// Every matrix is the array of its entries on that pattern.
#ifndef VRMCMC_LINALG_SPARSE_CHOLESKY_H_
#define VRMCMC_LINALG_SPARSE_CHOLESKY_H_

#include <vector>

#include "linalg/sparse_pattern.h"

namespace vrmcmc {

class SparseCholesky {
 public:
  explicit SparseCholesky(SparsePattern pattern);

  const SparsePattern& pattern() const { return pattern_; }

  // Replaces A by L, and returns log det L; NaN unless A is positive definite.
  double factor(double* matrix) const;
  // Replaces a function's derivatives in the entries of L by those in the entries of A.
  void reverse(const double* factor, double* slopes) const;

  // Replace x by L^-1 x, by L^-T x and by L'x.
  void solve_lower(const double* factor, double* x) const;
  void solve_upper(const double* factor, double* x) const;
  void multiply_upper(const double* factor, double* x) const;

 private:
  SparsePattern pattern_;
  // For each column in turn, and each pair of its entries below the diagonal: the entry that their
  // product is taken from.
  std::vector<int> updated_;
};

}  // namespace vrmcmc

#endif  // VRMCMC_LINALG_SPARSE_CHOLESKY_H_
