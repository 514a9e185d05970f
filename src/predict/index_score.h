// The marginal score of u = a'z, as R/marginal-score.R fits it, for many directions a in turn.
#ifndef VRMCMC_PREDICT_INDEX_SCORE_H_
#define VRMCMC_PREDICT_INDEX_SCORE_H_

#include <array>

#include "control/fields.h"
#include "marginal/spline.h"
#include "predict/cross_fit.h"

namespace vrmcmc {

// What all directions share. The points z are whitened, and have mean zero under the target.
struct WhitenedDraws {
  FoldedDraws layout;
  Index dim;
  ConstPanel points;
  ConstPanel scores;
  double effective;               // how many independent draws they are worth
  std::vector<int> knot_ranks;    // counted from 1
  std::vector<AxisField> fields;  // orthogonal to the first coordinate
  std::vector<int> rungs;         // how many of their columns to try, rising from 0
  double margin;
};

// Scratch space is kept between directions, so each thread takes a copy.
class IndexScore {
 public:
  explicit IndexScore(const WhitenedDraws& draws) : draws_(draws) {}

  // `direction` has length one.
  void fit(const double* direction);

  const double* u() const { return u_.data(); }
  // Its mean given u is the score of u.
  const double* score() const { return score_.data(); }
  // That mean, as fitted.
  Spline marginal_score() const { return {knots_, spline_.data()}; }
  // The lowest draw of u for a negative `side`, and else the highest.
  double outermost(int side) const { return u_[(side < 0 ? order_.front() : order_.back()) - 1]; }
  // Of u. From the marginal law where that beats the share of draws, and else from that share.
  std::array<double, 2> quantiles(const std::array<double, 2>& probabilities);

 private:
  void sort_draws();
  void choose_knots();
  Columns turned_columns(const double* direction) const;
  double plain_quantile(double probability) const;

  const WhitenedDraws& draws_;
  std::vector<double> u_, score_, residual_, columns_, knots_, spline_;
  std::vector<int> order_;  // of rising u, counted from 1
};

}  // namespace vrmcmc

#endif  // VRMCMC_PREDICT_INDEX_SCORE_H_
