// One Markov transition, together with the state that it moves.
#ifndef VRMCMC_SAMPLER_TRANSITION_H_
#define VRMCMC_SAMPLER_TRANSITION_H_

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "model/target.h"
#include "random/stream.h"

namespace vrmcmc {

// Something the chain records on every row: of the state, or of the move that leaves the state.
struct Field {
  std::string name;
  const double* values;
  Index width;
  bool of_move;
};

class Transition {
 public:
  Transition() = default;
  Transition(const Transition&) = delete;
  Transition& operator=(const Transition&) = delete;
  virtual ~Transition() = default;

  // The first field is the position. The pointers stay valid for the life of the object.
  virtual std::vector<Field> fields() const = 0;
  // Both return false when the chain cannot go on from where it now is.
  virtual bool start(const double* position) = 0;
  virtual bool move(Stream& stream, double step) = 0;
  // Of the last move, for tuning the step.
  virtual double acceptance() const { return 1.0; }
  virtual double longest_step() const { return std::numeric_limits<double>::infinity(); }
};

struct Sampler {
  std::function<std::unique_ptr<Transition>()> make;
  bool thread_safe;
};

inline bool all_finite(const std::vector<double>& values) {
  return std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); });
}

// A chain beyond this has diverged, though it may take many more steps to overflow.
inline bool within_reach(const std::vector<double>& position) {
  return std::all_of(position.begin(), position.end(), [](double x) { return std::abs(x) < 1e50; });
}

inline Field field_of(const char* name, const std::vector<double>& values, bool of_move = false) {
  return {name, values.data(), length(values), of_move};
}

Sampler ula_sampler(const Target& target);
// With step g, a Crank-Nicolson proposal is a Langevin one whose noise has the variance
// g (1 - g / 4). That leaves a standard normal as it is, in any dimension (Cotter et al. 2013).
enum class Proposal { kWalk, kLangevin, kCrankNicolson };
// A random walk still records the score if `scored`.
Sampler metropolis_sampler(const Target& target, Proposal proposal, bool scored);

// Writes a function of one point, or of a point and its noise.
using PointFunction = std::function<void(const double* x, double* out)>;
using NoisyFunction = std::function<void(const double* x, const double* noise, double* out)>;

// `diffusion` writes a dim x noise_dim matrix, or only its diagonal.
struct Sde {
  Index dim;
  Index noise_dim;
  bool diagonal;
  PointFunction drift;
  PointFunction diffusion;
};
Sampler euler_sampler(const Sde& sde);
Sampler recursion_sampler(Index dim, const std::vector<int>& uniform, const NoisyFunction& advance);

}  // namespace vrmcmc

#endif  // VRMCMC_SAMPLER_TRANSITION_H_
