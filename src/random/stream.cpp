#include "random/stream.h"

namespace vrmcmc {
namespace {

// Where the tail must begin for 256 layers to close at the top.
constexpr double kTailStart = 3.654152885361009;

Ziggurat build_ziggurat() {
  constexpr double kRootHalfPi = 1.2533141373155003;
  const double base = std::exp(-0.5 * kTailStart * kTailStart);
  const double area = kTailStart * base + kRootHalfPi * std::erfc(kTailStart / std::sqrt(2.0));
  Ziggurat layers{};
  layers.edge[0] = area / base;
  layers.edge[1] = kTailStart;
  layers.height[1] = base;
  for (std::size_t i = 2; i < Ziggurat::kLayers; ++i) {
    layers.height[i] = layers.height[i - 1] + area / layers.edge[i - 1];
    layers.edge[i] = std::sqrt(-2.0 * std::log(layers.height[i]));
  }
  layers.height[Ziggurat::kLayers] = 1.0;
  return layers;
}

}  // namespace

const Ziggurat& ziggurat() {
  static const Ziggurat layers = build_ziggurat();
  return layers;
}

double Stream::tail() {
  for (;;) {
    const double excess = -std::log(uniform()) / kTailStart;
    if (-2.0 * std::log(uniform()) > excess * excess) return kTailStart + excess;
  }
}

bool Stream::under_curve(std::size_t layer, double x) {
  const double low = layers_->height[layer];
  return low + uniform() * (layers_->height[layer + 1] - low) < std::exp(-0.5 * x * x);
}

}  // namespace vrmcmc
