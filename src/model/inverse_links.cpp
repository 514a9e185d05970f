#include "model/inverse_links.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

namespace vrmcmc {
namespace {

LinkPoint inverse_identity(double eta) { return {eta, 1.0}; }

LinkPoint inverse_log(double eta) {
  const double mean = std::exp(eta);
  return {mean, mean};
}

LinkPoint inverse_logit(double eta) {
  const double small = std::exp(-std::abs(eta));
  const double likelier = 1.0 / (1.0 + small);
  return {eta < 0.0 ? small * likelier : likelier, small * likelier * likelier};
}

LinkPoint inverse_probit(double eta) {
  constexpr double kRootHalf = 0.7071067811865476;
  constexpr double kInverseRootTwoPi = 0.3989422804014327;
  return {0.5 * std::erfc(-eta * kRootHalf), kInverseRootTwoPi * std::exp(-0.5 * eta * eta)};
}

LinkPoint inverse_cloglog(double eta) {
  const double rate = std::exp(std::min(eta, 700.0));
  return {-std::expm1(-rate), rate * std::exp(-rate)};
}

}  // namespace

InverseLink find_inverse_link(const std::string& name) {
  const std::map<std::string, InverseLink> links{{"identity", inverse_identity},
                                                 {"log", inverse_log},
                                                 {"logit", inverse_logit},
                                                 {"probit", inverse_probit},
                                                 {"cloglog", inverse_cloglog}};
  const auto found = links.find(name);
  if (found == links.end()) throw std::invalid_argument("There is no link " + name + ".");
  return found->second;
}

}  // namespace vrmcmc
