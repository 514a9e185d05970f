// Coordinates for a hierarchical posterior, whose first few variables are hyperparameters.
#ifndef VRMCMC_CONTROL_CHART_H_
#define VRMCMC_CONTROL_CHART_H_

#include "control/columns.h"

namespace vrmcmc {

// Fields take a hyperparameter h as u = (exp(bend h) - 1) / bend, which draws in a long tail.
// Each other variable x is partly non-centred, to origin + (x - origin) / exp(stretch u), with the
// u of the first.
struct Chart {
  Index hyperparameters;
  const double* bend;
  const double* stretch;
  const double* origin;
};

// Writes u and its slope in h.
void bend_column(Index size, const double* h, double bend, double* u, double* slope);

// From the points and then their scores, to what field_columns() takes. The hyperparameters come
// twice, so that the first copies can be given other scores, and both copies are bent.
Columns chart_columns(Columns source, const Chart& chart);

// `source`, with `extra` times the fold's coefficients added to `count` columns from `first` on.
// The coefficients are extra.size x count x `fits`; a lone fit serves every fold.
Columns adjusted_columns(Columns source, Index first, Index count, Columns extra,
                         const double* coefficients, Index fits);

}  // namespace vrmcmc

#endif  // VRMCMC_CONTROL_CHART_H_
