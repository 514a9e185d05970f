// What the copies of a MixedModel share.
#ifndef VRMCMC_MODEL_MIXED_SHARED_H_
#define VRMCMC_MODEL_MIXED_SHARED_H_

#include <vector>

#include "model/mixed.h"

namespace vrmcmc {

struct MixedModel::Shared {
  // A column of the terms' designs, and the place of the effect that it multiplies in each row.
  struct Column {
    const double* values;
    std::vector<int> place;
  };
  // An entry of a term's precision, on or below its diagonal: for each level, the places of the two
  // effects and their entry of the factor.
  struct PrecisionEntry {
    Index row;
    Index column;
    const int* row_place;
    const int* column_place;
    std::vector<int> position;
  };

  explicit Shared(MixedParts given);

  Index leading() const { return coefficients + sds + pairs + (has_shape ? 1 : 0); }

  MixedParts parts;
  Index coefficients;
  Index sds = 0;
  Index pairs = 0;
  bool has_shape;
  Tiles tiles;
  SparseCholesky cholesky;
  std::vector<Column> columns;
  // For each term.
  std::vector<std::vector<PrecisionEntry>> entries;
};

}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_MIXED_SHARED_H_
