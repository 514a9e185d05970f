// Generalised linear models.
#ifndef VRMCMC_MODEL_REGRESSION_H_
#define VRMCMC_MODEL_REGRESSION_H_

#include "model/target.h"
#include "model/tiles.h"
#include "parallel/team.h"

namespace vrmcmc {

struct Likelihood {
  RegressionRows rows;
  Family family;
  Tally tally;
};

struct RegressionPrior {
  // Of the coefficients, with `centre` times them added to the first. `centre` may be null.
  Target coefficients;
  const double* centre;
  // With a positive rate the shape is the last variable, and exponential. Else it is `fixed_shape`.
  double shape_rate;
  double fixed_shape;
};

// Of the coefficients as they are.
Target coefficients_prior(const RegressionPrior& given);

// What the arguments point to must outlive the target.
Target regression_target(const Likelihood& likelihood, const RegressionPrior& prior);

// Sums over all rows, on threads whose number changes no bit. Each is of the predictors less
// `centre`, so a predictor far from zero costs no digits.
enum class Products { kNone, kDiagonal, kDense };

struct RowSums {
  FamilySum likelihood;
  std::vector<double> linear;
  std::vector<double> products;
};

// The log likelihood, its gradient in the coefficients, and minus its Hessian in them.
RowSums likelihood_sums(const Likelihood& likelihood, const double* centre,
                        const double* coefficients, double shape, Products wanted, Team& team);

// The weighted sums of the predictors and of their products.
RowSums design_sums(const RegressionRows& rows, const double* centre, Products wanted, Team& team);

}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_REGRESSION_H_
