// The two passes that controls make over the draws: summing products, and subtracting a fit.
#ifndef VRMCMC_CONTROL_SUMS_H_
#define VRMCMC_CONTROL_SUMS_H_

#include "control/columns.h"
#include "parallel/team.h"

namespace vrmcmc {

struct SumPlan {
  std::vector<Rows> segments;
  Index folds;
  Index n;               // draws per chain
  const double* weight;  // one per draw, or null
  Index batch;           // a power of two: the draws in each batch sum, or 0 for none
};

// A segment's last batch may be short.
Index count_batches(const SumPlan& plan);

// Adds each fold's weighted sum of left' right to `sums` (p x right.size x folds), and the batch
// sums of `right` to `batches`. A null `left` stands for the first p columns of `right`, whose
// symmetry halves the work. The thread count does not change the order of any sum.
void cross_sums(const Columns* left, Index p, const Columns& right, const SumPlan& plan, Team& team,
                double* sums, Panel batches);

// `columns` are 1, then `each` for every output, then the outputs. The same, but only for the
// products of an output's own columns with themselves and with it: each x (each + 1) x outputs x
// folds.
void own_sums(const Columns& columns, Index each, const SumPlan& plan, Team& team, double* sums,
              Panel batches);

// Adds source times the fold's coefficients (size x outputs x folds) to the columns `outputs` of
// `values`, which has n draws per chain. With `own`, an output's coefficients are instead for
// `size` columns from its entry there on.
struct Coefficients {
  const double* values;
  Index size;
  std::vector<Index> own{};
};
void add_fitted(const Columns& source, const std::vector<Rows>& segments, Index n,
                const std::vector<Index>& outputs, const Coefficients& coefficients, Team& team,
                Panel values);

// Writes the columns themselves, segment after segment.
void gather(const Columns& source, const std::vector<Rows>& segments, Team& team, Panel out);

}  // namespace vrmcmc

#endif  // VRMCMC_CONTROL_SUMS_H_
