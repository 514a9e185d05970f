#include "model/families.h"

#include <cmath>
#include <map>
#include <numeric>
#include <stdexcept>

namespace vrmcmc {
namespace {

FamilySum gaussian_shape_terms(const Tally& tally, double sigma) {
  const double rows = std::accumulate(tally.count, tally.count + tally.size, 0.0);
  return {-rows * std::log(sigma), -rows};
}

// What lgamma(x) has beyond Stirling's formula, and digamma(x) beyond log(x). Differences of the
// whole functions would lose their digits, and std::lgamma is not safe on threads.
struct Remainders {
  double lgamma;
  double digamma;
};

Remainders stirling_remainders(double x) {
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

// lgamma(y + theta) - lgamma(theta) - lgamma(y + 1), less the log of dpois(y, y).
FamilySum negative_binomial_shape_terms(const Tally& tally, double dispersion) {
  const double theta = 1.0 / dispersion;
  const Remainders own = stirling_remainders(theta);
  FamilySum sum{0.0, 0.0};
  for (Index i = 0; i < tally.size; ++i) {
    const double y = tally.value[i];
    if (y == 0.0) continue;
    const Remainders joint = stirling_remainders(theta + y);
    const double growth = std::log1p(y * dispersion);
    sum.value += tally.count[i] *
                 ((theta - 0.5) * growth + y * std::log1p(theta / y) + joint.lgamma - own.lgamma);
    sum.shape_slope -= tally.count[i] * theta * (growth + joint.digamma - own.digamma);
  }
  return sum;
}

}  // namespace

Family find_family(const std::string& name) {
  const std::map<std::string, Family> families{
      {"logit", {simd().logit, 1, nullptr}},
      {"probit", {simd().probit, 1, nullptr}},
      {"cloglog", {simd().cloglog, 1, nullptr}},
      {"poisson", {simd().poisson, 2, nullptr}},
      {"gaussian", {simd().gaussian, 1, gaussian_shape_terms}},
      {"negative_binomial", {simd().negative_binomial, 1, negative_binomial_shape_terms}},
  };
  const auto found = families.find(name);
  if (found == families.end()) throw std::invalid_argument("There is no kernel " + name + ".");
  return found->second;
}

}  // namespace vrmcmc
