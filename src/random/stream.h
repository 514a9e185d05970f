// One chain's random numbers: the xoshiro256++ generator of Blackman and Vigna, and normals by the
// ziggurat method of Marsaglia and Tsang. The standard library's distributions differ between
// compilers, so none is used.
#ifndef VRMCMC_RANDOM_STREAM_H_
#define VRMCMC_RANDOM_STREAM_H_

#include <array>
#include <cmath>
#include <cstdint>

namespace vrmcmc {

// Layers of equal area under exp(-x^2 / 2); layer i reaches out to edge[i].
struct Ziggurat {
  static constexpr std::size_t kLayers = 256;
  std::array<double, kLayers + 1> edge;
  std::array<double, kLayers + 1> height;
};
const Ziggurat& ziggurat();

class Stream {
 public:
  using State = std::array<std::uint64_t, 4>;

  explicit Stream(const State& state) : state_(state), layers_(&ziggurat()) {}
  const State& state() const { return state_; }

  // On the open interval (0, 1).
  double uniform() { return (static_cast<double>(next() >> 12U) + 0.5) * 0x1p-52; }

  double normal() {
    for (;;) {
      const std::uint64_t bits = next();
      const std::size_t layer = bits % Ziggurat::kLayers;
      const double side = static_cast<double>(static_cast<std::int64_t>(bits >> 11U)) * 0x1p-52 - 1;
      const double x = side * layers_->edge[layer];
      if (std::abs(x) < layers_->edge[layer + 1]) return x;
      if (layer == 0) return std::copysign(tail(), x);
      if (under_curve(layer, x)) return x;
    }
  }

 private:
  static std::uint64_t rotate(std::uint64_t x, unsigned by) {
    return (x << by) | (x >> (64U - by));
  }

  std::uint64_t next() {
    auto& [a, b, c, d] = state_;
    const std::uint64_t result = rotate(a + d, 23) + a;
    const std::uint64_t shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotate(d, 45);
    return result;
  }

  double tail();
  bool under_curve(std::size_t layer, double x);

  State state_;
  const Ziggurat* layers_;
};

}  // namespace vrmcmc

#endif  // VRMCMC_RANDOM_STREAM_H_
