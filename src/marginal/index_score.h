// The score of the marginal law of an index u = a'z, for many directions a in turn.
//
// The score along u, less any Stein columns of fields orthogonal to it, has the marginal score as
// its mean given u. One regression on a spline in u and such columns makes it nearly that function.
#ifndef VRMCMC_MARGINAL_INDEX_SCORE_H_
#define VRMCMC_MARGINAL_INDEX_SCORE_H_

#include "control/fields.h"
#include "control/sums.h"
#include "marginal/spline.h"

namespace vrmcmc {

// What all directions share. Without `fields`, each gets a few of its own.
struct IndexDesign {
  SumPlan plan;
  Index draws;
  Index dim;
  ConstPanel points;
  ConstPanel scores;
  std::vector<int> knot_ranks;    // counted from 1
  std::vector<AxisField> fields;  // in coordinates whose first is u, and never along that
  std::vector<int> sizes;         // how many of their columns to try, rising from 0
  double margin;
  // The fields are not tried where the score is off a standard normal's by a smaller mean square.
  double enough;
  // Null, or the Cholesky factors of the scores' Gram matrix without each fold.
  const double* factors;
};

// Scratch space is kept between directions, so each thread takes a copy.
class IndexScore {
 public:
  explicit IndexScore(const IndexDesign& design) : design_(design) {}

  // Sets u, scaled and signed so that it has a unit direction and rises along `order`.
  void aim(const double* direction, const int* order);

  // Returns the fitted score of u. Each fold's residuals are those of the fit on the others.
  Spline fit(const int* order, Team& team);

  const double* u() const { return u_.data(); }
  const double* residual() const { return residual_.data(); }

 private:
  std::vector<double> choose_knots(const int* order) const;
  Columns turned_columns() const;
  Columns regression_columns(Index stored, Index field_count) const;
  Spline fit_sizes(const std::vector<double>& knots, Index stored, std::vector<int> sizes,
                   Team& team);
  void write_steepest_fields(Panel out);
  void solve_across(Index fold, Panel sums) const;

  const IndexDesign& design_;
  std::vector<double> direction_, u_, score_, residual_, basis_;
};

}  // namespace vrmcmc

#endif  // VRMCMC_MARGINAL_INDEX_SCORE_H_
