// A matrix that may be stored as its diagonal alone, which is all that fits in high dimensions.
#ifndef VRMCMC_LINALG_LINEAR_MAP_H_
#define VRMCMC_LINALG_LINEAR_MAP_H_

#include "linalg/block.h"

namespace vrmcmc {

struct LinearMap {
  const double* entries;
  Index inputs;
  Index outputs;
  bool diagonal;

  // out (rows x outputs) += x (rows x inputs) times this matrix.
  void add_to(Index rows, ConstPanel x, Panel out) const {
    if (!diagonal) return simd().combine(rows, inputs, outputs, x, {entries, inputs}, out);
    for (Index j = 0; j < outputs; ++j) simd().add_scaled(rows, entries[j], x[j], out[j]);
  }
};

}  // namespace vrmcmc

#endif  // VRMCMC_LINALG_LINEAR_MAP_H_
