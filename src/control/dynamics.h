// A chain's record, read in the coordinates of a basis.
#ifndef VRMCMC_CONTROL_DYNAMICS_H_
#define VRMCMC_CONTROL_DYNAMICS_H_

#include "basis/basis.h"
#include "control/columns.h"

namespace vrmcmc {

// Draw i of chain c is read from row c * stride + lead + i, and so is the move that leaves it.
// A lead one lower reads the states before the draws, and the moves into them. What the chain did
// not record is null.
struct Record {
  Index dim;
  Index noise_dim;
  Index stride;
  Index lead;
  ConstPanel state;
  ConstPanel drift;      // the score, for a chain with a density
  ConstPanel diffusion;  // null for the identity
  bool diagonal_diffusion;
  ConstPanel noise;
  const double* log_ratio;
  const double* accepted;
  const double* step;  // one value, or one per row of a chain
  bool scheduled;
  bool moves_with_drift;  // false for a random walk
  double noise_share;     // of the step, that the variance of a move is
};

// The basis sees (x - centre) times `map`, and the drift times `drift_map`. Coordinate i of the
// noise is scaled by noise_scale[i].
struct Axes {
  const double* centre;
  LinearMap map;
  LinearMap drift_map;
  const double* noise_scale;
};

// Each result lives in this object's scratch space until the same method is called again.
class Dynamics {
 public:
  Dynamics(const Record& record, const Axes& axes);

  const Record& record() const { return record_; }
  Index dim() const { return axes_.map.outputs; }
  Index row(const Rows& rows) const {
    return rows.chain * record_.stride + record_.lead + rows.first;
  }

  // The states themselves, or with `later` = 1 the next ones.
  ConstPanel points(const Rows& rows, Index later = 0);
  ConstPanel drift(const Rows& rows);
  const double* steps(const Rows& rows);
  // The standard noise of the move.
  ConstPanel noise(const Rows& rows);
  // The move, or the proposal, is mean + loading noise. Without `stepped`, loading and covariance
  // are per unit of time.
  ConstPanel mean(const Rows& rows);
  MatrixField loading(const Rows& rows, bool stepped);
  MatrixField covariance(const Rows& rows, bool stepped);
  ConstPanel proposal(const Rows& rows);
  // The chance that the move was taken: one unless the chain is a Metropolis chain.
  const double* acceptance(const Rows& rows);

 private:
  Record record_;
  Axes axes_;
  Block centred_, points_, drift_, noise_, mean_, loading_, covariance_, proposal_, scalars_;
};

}  // namespace vrmcmc

#endif  // VRMCMC_CONTROL_DYNAMICS_H_
