// From a linear predictor to the mean of the response.
#ifndef VRMCMC_MODEL_INVERSE_LINKS_H_
#define VRMCMC_MODEL_INVERSE_LINKS_H_

#include <string>

namespace vrmcmc {

struct LinkPoint {
  double value;
  double slope;
};

using InverseLink = LinkPoint (*)(double eta);

// By the name that glm() gives the link.
InverseLink find_inverse_link(const std::string& name);

}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_INVERSE_LINKS_H_
