#include "model/families.h"

#include <map>
#include <stdexcept>

namespace vrmcmc {

Family find_family(const std::string& name) {
  const std::map<std::string, Family> families{
      {"logit", {simd().logit, 1, nullptr}},
      {"probit", {simd().probit, 1, nullptr}},
  };
  const auto found = families.find(name);
  if (found == families.end()) throw std::invalid_argument("There is no kernel " + name + ".");
  return found->second;
}

}  // namespace vrmcmc
