// The truncated martingale estimators: a value function G_l for each time l, and its increments.
#ifndef VRMCMC_CONTROL_TRUNCATED_H_
#define VRMCMC_CONTROL_TRUNCATED_H_

#include "control/columns.h"
#include "parallel/team.h"

namespace vrmcmc {

// The coefficients of G_l, for `size` columns and `outputs` outputs. `table` is
// depth x size x outputs x folds. If `by_lag`, its rows are fits for lags 0, 1, ..., to be added up
// with the draws' weights. Otherwise they serve the last `depth` times, and the first of them every
// earlier time too.
struct ValueFunction {
  const double* table;
  Index depth;
  Index outputs;
  bool by_lag;
};

// Subtracts the martingale from `values` (chains x n rows). It is regrouped by draw, as
// G_l(X_l) - F_{l+1} with the forecast F_l = G_l(X_l) - increment_l, so that the residuals are
// small one by one and not only in sum. That leaves each chain's F_1, which goes to `edge` (chains
// x outputs); `edge_square` gets the mean square of all forecasts. `weight` has n entries.
void subtract_martingale(const Columns& level, const Columns& increment,
                         const ValueFunction& function, const std::vector<Rows>& segments, Index n,
                         Index chains, const double* weight, Team& team, Panel values, Panel edge,
                         double* edge_square);

// One regression per lag. `gram` is over all training draws, and loses the last `lag` draws of
// each of `chains`. `sums` (size x lags x outputs) is overwritten by the fits.
void solve_lags(const Columns& level, const std::vector<Index>& chains, Index n, Index lags,
                Index outputs, const double* gram, Team& team, double* sums);

// One regression per time, across `chains`, of `response` on `level`. `table` is n x size x
// outputs.
void solve_times(const Columns& level, const Columns& response, const std::vector<Index>& chains,
                 Index n, Team& team, Panel table);

// out[l] = sum of weight * x over l, ..., l + lags - 1, within a chain of n draws.
void future_sums(Index n, Index lags, const double* weight, const double* x, double* out);

}  // namespace vrmcmc

#endif  // VRMCMC_CONTROL_TRUNCATED_H_
