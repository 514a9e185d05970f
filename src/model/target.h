// A density that chains sample.
#ifndef VRMCMC_MODEL_TARGET_H_
#define VRMCMC_MODEL_TARGET_H_

#include <functional>
#include <vector>

#include "linalg/linear_map.h"

namespace vrmcmc {

// Copying a target copies its scratch space and shares its data, so each chain takes a copy.
struct Target {
  Index dim;
  // Returns the log density at x, up to a constant, and writes its gradient unless `score` is null.
  std::function<double(const double* x, double* score)> evaluate;
  // False for a target that calls R.
  bool thread_safe = true;
};

// The pointers given to these must outlive the target.
Target gaussian_target(const double* mean, const LinearMap& precision);
// `means` holds one column of length `dim` per component.
Target mixture_target(Index dim, Index components, const double* means, const double* log_weights);

// Wrappers around another target.

// On the whole line, by a log or logit of each bounded coordinate, with the Jacobian.
Target unconstrained(Target target, const double* lower, const double* upper);
// With central differences of the log density wherever its own gradient is not finite.
Target differenced(Target target);
// For MALA to explore the tails: the log density is raised by `slope` times its distance below
// `top`, down to `depth`, and where the squared score is far above `typical_square`. The "score",
// which must be asked for, is then only a direction to propose in.
struct Tempering {
  double top;
  double depth;
  double slope;
  double typical_square;
};
Target tempered(Target target, const Tempering& by);
// In the coordinates z of x = centre + scale z.
Target whitened(Target target, const double* centre, const LinearMap& scale);

}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_TARGET_H_
