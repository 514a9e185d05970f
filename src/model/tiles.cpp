#include "model/tiles.h"

#include <memory>

#include "linalg/block.h"

namespace vrmcmc {
namespace {

// Alignment pays only in the nearest caches. A design of more numbers is read where R keeps it.
constexpr Index kMostPacked = Index{1} << 14U;
// With more predictors, only a low tile is still in cache for its second reading.
constexpr Index kWide = 256;

}  // namespace

Tiles::Tiles(const RegressionRows& data)
    : Tiles(data, data.predictors > kWide ? 80 : 240, data.count * data.predictors <= kMostPacked) {
}

Tiles::Tiles(const RegressionRows& data, Index height, bool packed) {
  const Index width = data.predictors + data.response_columns + 2;
  memory_ = zeros(kRowMultiple + height + (packed ? data.padded() : height) * width);
  void* start = memory_.data();
  std::size_t space = memory_.size() * sizeof(double);
  auto* const no_offset = static_cast<double*>(std::align(64, sizeof(double), start, space));
  double* next = no_offset + height;
  tiles_.reserve(data.count / height + 1);
  for (Index first = 0; first < data.count; first += height) {
    RegressionRows tile = data;
    tile.count = std::min(height, data.count - first);
    const auto take = [&](ConstPanel from, Index columns) -> ConstPanel {
      if (!packed && tile.count == tile.padded()) return from.from(first, 0);
      const Panel copy{next, tile.padded()};
      copy_panel(tile.count, columns, from.from(first, 0), copy);
      next = copy[columns];
      return copy;
    };
    tile.design = take(data.design, data.predictors);
    if (data.response_columns > 0) tile.response = take(data.response, data.response_columns);
    tile.offset = data.offset != nullptr ? take({data.offset, 0}, 1).data : no_offset;
    if (data.weight != nullptr) tile.weight = take({data.weight, 0}, 1).data;
    tiles_.push_back(tile);
  }
}

}  // namespace vrmcmc
