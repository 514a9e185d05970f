// Points that fill the unit cube more evenly than independent ones, and yet are each uniform.
#ifndef VRMCMC_RANDOM_HALTON_H_
#define VRMCMC_RANDOM_HALTON_H_

#include "random/stream.h"
#include "simd/kernels.h"

namespace vrmcmc {

// The first `count` points of Halton's sequence, with a random permutation for each digit of each
// coordinate (Owen 2017). `out` gets a column per coordinate, strictly between 0 and 1.
void scrambled_halton(Index count, Index dim, Stream& stream, Panel out);

}  // namespace vrmcmc

#endif  // VRMCMC_RANDOM_HALTON_H_
