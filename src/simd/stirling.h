// Gamma functions for the families' shape terms.
#ifndef VRMCMC_SIMD_STIRLING_H_
#define VRMCMC_SIMD_STIRLING_H_

#include <cmath>

namespace vrmcmc {

// What lgamma(x) has beyond Stirling's formula, and digamma(x) beyond log(x). Differences of the
// whole functions would lose their digits, and std::lgamma is not safe on threads.
struct Remainders {
  double lgamma;
  double digamma;
};

inline Remainders stirling_remainders(double x) {
  constexpr double kSeriesFrom = 15.0;
  double z = x;
  double product = 1.0;
  double reciprocals = 0.0;
  while (z < kSeriesFrom) {
    product *= z;
    reciprocals += 1.0 / z;
    z += 1.0;
  }
  const double r = 1.0 / z;
  const double s = r * r;
  const Remainders far{
      r * (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s / 1188)))),
      -0.5 * r - s * (1.0 / 12 - s * (1.0 / 120 - s * (1.0 / 252 - s * (1.0 / 240 - s / 132))))};
  if (z == x) return far;
  const double log_z = std::log(z);
  const double log_x = std::log(x);
  return {far.lgamma + (z - 0.5) * log_z - (x - 0.5) * log_x - (z - x) - std::log(product),
          far.digamma + log_z - log_x - reciprocals};
}

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_STIRLING_H_
