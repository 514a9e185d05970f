// An output as a rising function of an index u, interpolated from the draws of both.
#ifndef VRMCMC_MARGINAL_LINK_H_
#define VRMCMC_MARGINAL_LINK_H_

#include <array>

#include "linalg/block.h"

namespace vrmcmc {

class Link {
 public:
  // `order` is that of rising `values`, counted from 1.
  Link(Index size, const double* u, const double* values, const int* order);

  // The mean distance along u between the draws and the curve: large or NaN unless the output is
  // such a function. The other methods are for one that is.
  double misfit() const { return misfit_; }

  struct Point {
    double value;
    double slope;
  };
  Point at(double u) const;

  // How far along u the curve may be off there: its distance from the next cubic inward.
  double error(double u) const;

  bool spans(double u) const { return u >= u_.front() && u <= u_.back(); }

  // The u of a value, within the range of the draws.
  double inverse(double value) const;

 private:
  // The cubic through the four nodes around a gap, in Newton's form.
  struct Piece {
    std::array<double, 4> u;
    std::array<double, 4> differences;
    Point at(double point) const;
  };
  Piece piece(Index gap) const;
  Index gap_at(double u) const;

  std::vector<double> u_, values_;
  double misfit_;
};

}  // namespace vrmcmc

#endif  // VRMCMC_MARGINAL_LINK_H_
