// A regression with random effects b, in coordinates that are nearly standard normal.
//
// Take the likelihood to be Gaussian in the linear predictor, with weights W and a working response
// y. With Q the effects' prior precision and L L' = Z'WZ + Q,
//   b = L^-T (L^-1 Z'W (y - X beta) + z)
// would make z standard normal, whatever the other parameters are. The density is the exact one of
// z, so a poor W and y cost only speed.
#ifndef VRMCMC_MODEL_MIXED_H_
#define VRMCMC_MODEL_MIXED_H_

#include <memory>
#include <vector>

#include "linalg/sparse_cholesky.h"
#include "model/group_covariance.h"
#include "model/location_scale.h"
#include "model/regression.h"
#include "model/warp.h"

namespace vrmcmc {

// The effects of one term are numbered level by level, within each column of its design.
struct GroupTerm {
  Index levels;
  // Of each row, from 1.
  const int* level;
  ConstPanel design;
  std::vector<double> sd_means;
};

// For each column of the terms' designs, the effect that it multiplies in each row.
std::vector<std::vector<int>> touched_effects(const std::vector<GroupTerm>& terms, Index rows);

// Z'WZ on the factor's pattern; and Z'Wy beside Z'WX, in the order of elimination. They hold at
// `shape`, where W falls as the shape to the `power`.
struct Linearisation {
  std::vector<double> gram;
  std::vector<double> crossed;
  double shape;
  double power;
};

// What its members point to must outlive the model.
struct MixedParts {
  Likelihood likelihood;
  RegressionPrior prior;
  std::vector<GroupTerm> terms;
  SparsePattern pattern;
  Linearisation linearisation;
  // From the leading coordinates to the variables: the coefficients' are adjusted for the others
  // (see LocationScale); centre + scale times all are the coefficients and some more numbers; and
  // `warps` take those to the normal scores of the sds, the partial correlations and any shape.
  const double* coefficient_adjustment;
  const double* centre;
  ConstPanel scale;
  std::vector<Warp> warps;
  // The other coordinates become z by an adjustment for the leading ones.
  const double* effect_adjustment;
};

// A copy shares the data, and has scratch space of its own.
class MixedModel {
 public:
  explicit MixedModel(MixedParts parts);

  Index leading() const { return length(parameters_); }
  Index dim() const { return leading() + length(effects_); }

  // As for a Target.
  double evaluate(const double* x, double* score);
  // The coefficients, sds, correlations, shape and, if `with_effects`, the effects.
  void write_variables(const double* x, bool with_effects, double* variables);
  // From whitened leading entries, and the effects, to the coordinates.
  void standardise(double* x);
  // A `step` of the way to the linearisation that holds on average over some points. They must
  // share their leading coordinates.
  Linearisation linearise(ConstPanel points, Index count, double step);

 private:
  struct Shared;

  // These go in turn. The first two return their parts of the log density.
  double set_parameters(const double* x);
  double set_factor(const double* x);
  void set_effects(const double* u);
  double* predictors(const RegressionRows& tile, Index first);

  double effects_prior();
  FamilySum likelihood(bool scored);
  void reverse_pass(double shape_slope, double* score);
  void add_covariance_scores();

  std::shared_ptr<const Shared> shared_;
  Target coefficients_prior_;
  std::vector<GroupCovariance> covariances_;
  LocationScale coefficient_adjustment_;
  LocationScale effect_adjustment_;
  Scale shape_{1.0, 0.0};
  // The factor on W at this shape.
  Scale weight_{1.0, 0.0};
  std::vector<Warped> warped_;
  std::vector<double> whitened_;
  std::vector<double> parameters_;
  std::vector<double> parameter_slopes_;
  std::vector<double> factor_;
  std::vector<double> factor_slopes_;
  // Z'W (y - X beta) at the linearisation's shape, and L^-1 times that at this one.
  std::vector<double> pull_;
  std::vector<double> solved_;
  std::vector<double> effects_;
  std::vector<double> effect_slopes_;
  std::vector<double> block_;
  Block rows_{3};
};

}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_MIXED_H_
