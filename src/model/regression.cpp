#include "model/regression.h"

#include <algorithm>
#include <memory>
#include <utility>

namespace vrmcmc {
namespace {

// Rows in one piece of memory: the gradient rereads a tile while it is still in cache.
struct Tile {
  Index rows;
  Panel columns;  // the predictors, the offset, the count
};

class TiledData {
 public:
  TiledData(const RegressionData& data, Index dim)
      : counted_(std::any_of(data.count, data.count + data.rows, [](double n) { return n != 1; })) {
    const Index height = dim > 16 ? 80 : 240;
    memory_ = zeros((data.rows + 2 * kLinkMultiple) * (dim + 2));
    void* start = memory_.data();
    std::size_t space = memory_.size() * sizeof(double);
    auto* next = static_cast<double*>(std::align(64, sizeof(double), start, space));
    for (Index first = 0; first < data.rows; first += height) {
      const Index real = std::min(height, data.rows - first);
      const Index rows = (real + kLinkMultiple - 1) / kLinkMultiple * kLinkMultiple;
      const Panel tile{next, rows};
      copy_panel(real, dim, data.design.from(first, 0), tile);
      std::fill_n(tile[dim], rows, kCertainSuccess);
      std::copy_n(data.offset + first, real, tile[dim]);
      std::copy_n(data.count + first, real, tile[dim + 1]);
      tiles_.push_back({rows, tile});
      next = tile[dim + 2];
    }
  }

  const std::vector<Tile>& tiles() const { return tiles_; }
  bool counted() const { return counted_; }

 private:
  bool counted_;
  std::vector<double> memory_;
  std::vector<Tile> tiles_;
};

}  // namespace

Target regression_target(const RegressionData& data, LinkKernel link, Target prior) {
  const Index dim = prior.dim;
  const auto tiled = std::make_shared<const TiledData>(data, dim);
  const Kernels* const kernels = &simd();
  return {dim, [=, prior = std::move(prior), scratch = Block(1)](const double* x,
                                                                 double* score) mutable {
            double log_density = prior.evaluate(x, score);
            const Panel eta = scratch.panel();
            for (const auto& [rows, columns] : tiled->tiles()) {
              kernels->affine(rows, dim, columns[dim], columns, x, eta.data);
              log_density += link(rows, eta.data, tiled->counted() ? columns[dim + 1] : nullptr);
              if (score != nullptr) kernels->cross(rows, dim, 1, columns, eta, {score, dim}, false);
            }
            return log_density;
          }};
}

}  // namespace vrmcmc
