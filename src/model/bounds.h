// A bounded coordinate x is sampled as u, its log or logit.
#ifndef VRMCMC_MODEL_BOUNDS_H_
#define VRMCMC_MODEL_BOUNDS_H_

#include <cmath>

namespace vrmcmc {

// x(u) for one coordinate, dx/du, log |dx/du| and the derivative of that.
struct Bounded {
  double x;
  double slope;
  double log_jacobian;
  double jacobian_score;
};

inline Bounded constrain(double u, double lower, double upper) {
  if (std::isinf(lower) && std::isinf(upper)) return {u, 1.0, 0.0, 0.0};
  if (std::isinf(upper)) return {lower + std::exp(u), std::exp(u), u, 1.0};
  if (std::isinf(lower)) return {upper - std::exp(-u), std::exp(-u), -u, -1.0};
  const double width = upper - lower;
  const double small = std::exp(-std::abs(u));
  const double near = small / (1.0 + small);
  return {u < 0.0 ? lower + width * near : upper - width * near, width * near * (1.0 - near),
          std::log(width) - std::abs(u) - 2.0 * std::log1p(small),
          std::copysign(1.0 - 2.0 * near, -u)};
}

// These two need a finite bound.
inline double unconstrain(double x, double lower, double upper) {
  return (std::isinf(lower) ? 0.0 : std::log(x - lower)) -
         (std::isinf(upper) ? 0.0 : std::log(upper - x));
}

// The score of u from that of x, without the digits that a way through u would lose.
inline double unconstrained_score(double x, double score, double lower, double upper) {
  const double above = x - lower;
  const double below = upper - x;
  if (std::isinf(upper)) return score * above + 1.0;
  if (std::isinf(lower)) return score * below - 1.0;
  return (score * above * below + below - above) / (upper - lower);
}

}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_BOUNDS_H_
