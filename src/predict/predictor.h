// The posterior of g(level + spread u) for a rising function g, as of a regression's prediction.
#ifndef VRMCMC_PREDICT_PREDICTOR_H_
#define VRMCMC_PREDICT_PREDICTOR_H_

#include "model/inverse_links.h"
#include "predict/index_score.h"

namespace vrmcmc {

struct Prediction {
  double mean;
  double error;  // of `mean`, were the mean of the linear predictor known exactly
  double slope;  // of `mean` in that of the linear predictor
  double sd;
  std::array<double, 2> quantiles;
};

// Scratch space is kept between rows, so each thread takes a copy.
class Predictor {
 public:
  Predictor(const WhitenedDraws& draws, InverseLink link,
            const std::array<double, 2>& probabilities, Index batches)
      : draws_(draws),
        link_(link),
        probabilities_(probabilities),
        batches_(batches),
        index_(draws) {}

  // For the linear predictor level + direction'z. Also writes the weighted sums of the mean's
  // corrected values, in `batches` stretches of each chain and up to a factor.
  Prediction predict(double level, const double* direction, double* batch_sums);

 private:
  // The prediction at u is centre + unit h.
  struct Curve {
    double level;
    double spread;
    double centre;
    double unit;
  };

  void fill_controls(const Curve& curve, Panel columns) const;
  double left_beyond(int side, const Curve& curve, const double* fit) const;

  const WhitenedDraws& draws_;
  InverseLink link_;
  std::array<double, 2> probabilities_;
  Index batches_;
  IndexScore index_;
  std::vector<double> values_, slopes_, columns_, corrected_, scratch_;
};

}  // namespace vrmcmc

#endif  // VRMCMC_PREDICT_PREDICTOR_H_
