// The law of u, from draws of it and of a residual r with E[m(u) + r | u] its score.
//
// Let q be the density whose score is the spline m, and Q its distribution function. With
// phi_t(u) = Q(min(u, t)) (1 - Q(max(u, t))) / q(u), the mean of Q(t) - phi_t(u) r is P(u <= t),
// whatever m is. phi_t factorises, so running sums over the sorted draws serve every t.
#ifndef VRMCMC_MARGINAL_LAW_H_
#define VRMCMC_MARGINAL_LAW_H_

#include "marginal/spline.h"

namespace vrmcmc {

struct MarginalDraws {
  Index size;
  const double* u;
  const double* residual;
  const double* weight;  // null for equal ones
  const int* order;      // of rising u, counted from 1
};

class MarginalLaw {
 public:
  MarginalLaw(const MarginalDraws& draws, Spline score);

  struct Estimate {
    double cdf;
    double density;
    double unseen;  // what the mass beyond the outermost draws may add to the error of `cdf`
  };
  Estimate at(double t) const;
  // NaN where it lies past the draws, in a tail that is not Gaussian.
  double quantile(double probability) const;
  // Q(t) - phi_t(u) r for each draw, in the draws' own order.
  void corrected_indicator(double t, double* out) const;

 private:
  // One per draw, sorted. `below` and `above` are q's masses on either side.
  struct Node {
    double u;
    double density;
    double score;
    double below;
    double above;
    double low_sum;   // of weight * r * below / density, up to this draw
    double high_sum;  // of weight * r * above / density, after it
  };

  Node node_at(double u) const;
  double mass_between(const Node& from, const Node& to) const;
  double mass_beyond(const Node& end, int side) const;
  double tail_rate(const Node& end, int side) const;
  double error_beyond(const Node& node, int side) const;
  double search(double probability, double one_end, double other_end) const;
  // The node that a draw at t would have, and how many draws lie at or below it.
  std::pair<Node, Index> locate(double t) const;
  double cdf_at(const Node& node) const;
  double density_at(const Node& node) const;
  double residual(Index rank) const { return draws_.residual[draws_.order[rank] - 1]; }

  MarginalDraws draws_;
  Spline score_;
  double log_top_ = 0.0;
  double total_ = 0.0;
  double whole_high_sum_ = 0.0;
  std::vector<Node> nodes_;
};

}  // namespace vrmcmc

#endif  // VRMCMC_MARGINAL_LAW_H_
