// Natural cubic splines: cubic between the knots, and straight beyond them.
#ifndef VRMCMC_MARGINAL_SPLINE_H_
#define VRMCMC_MARGINAL_SPLINE_H_

#include <array>

#include "control/columns.h"

namespace vrmcmc {

// A basis of the one column of `source`, with a column per knot: 1, u, then cubic ones.
Columns spline_columns(Columns source, std::vector<double> knots);

// A combination of that basis.
class Spline {
 public:
  Spline(std::vector<double> knots, const double* coefficients);

  struct Point {
    double integral;
    double value;
    double slope;
  };
  Point at(double u) const;

  const std::vector<double>& knots() const { return knots_; }

 private:
  std::vector<double> knots_;
  // The integral, as a quartic about the knot before; the first piece is about the first knot.
  std::vector<std::array<double, 5>> pieces_;
};

}  // namespace vrmcmc

#endif  // VRMCMC_MARGINAL_SPLINE_H_
