// Finding, from its values alone, the index along which an output is monotone.
#ifndef VRMCMC_MARGINAL_INDEX_SEARCH_H_
#define VRMCMC_MARGINAL_INDEX_SEARCH_H_

#include <vector>

#include "simd/kernels.h"

namespace vrmcmc {

// The draws at which an output first has each of its values, in rising order. `order` is counted
// from 1, and the result from 0.
std::vector<Index> distinct_rows(Index size, const double* values, const int* order);

// Among draws that are neighbours in the output, no other coordinate keeps its order by chance.
// Returns the one that does, or -1.
Index ordered_coordinate(const std::vector<Index>& rows, Index dim, ConstPanel points);

// Over five neighbours in the output, a fourth divided difference wipes out any smooth function of
// it. So the same combination of their points is orthogonal to the index. Writes its direction, and
// returns whether there is one.
bool curved_direction(const std::vector<Index>& rows, const double* values, Index dim,
                      ConstPanel points, double* direction);

}  // namespace vrmcmc

#endif  // VRMCMC_MARGINAL_INDEX_SEARCH_H_
