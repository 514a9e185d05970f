// A regression's rows, cut into tiles that can be read twice while they are in cache.
#ifndef VRMCMC_MODEL_TILES_H_
#define VRMCMC_MODEL_TILES_H_

#include <vector>

#include "simd/kernels.h"

namespace vrmcmc {

struct RegressionRows {
  Index count;
  Index predictors;
  Index response_columns;
  ConstPanel design;
  ConstPanel response;
  const double* offset;  // null for zeros
  const double* weight;  // null for ones

  // Rows that a tile has room for; those past `count` hold zeros.
  Index padded() const { return (count + kRowMultiple - 1) / kRowMultiple * kRowMultiple; }
};

// Tiles point into the data, which must outlive them, but for a last one that needs padding. With
// `packed`, each is an aligned copy in one piece. Their offsets are never null.
class Tiles {
 public:
  Tiles(const RegressionRows& data, Index height, bool packed);
  // As suits a density, which reads them at every step.
  explicit Tiles(const RegressionRows& data);
  Tiles(const Tiles&) = delete;
  Tiles& operator=(const Tiles&) = delete;
  ~Tiles() = default;

  const std::vector<RegressionRows>& all() const { return tiles_; }

 private:
  std::vector<double> memory_;
  std::vector<RegressionRows> tiles_;
};

}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_TILES_H_
