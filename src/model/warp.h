// A smooth rising map of the line: the cubic B-spline of some rising control points, which goes on
// straight beyond them.
#ifndef VRMCMC_MODEL_WARP_H_
#define VRMCMC_MODEL_WARP_H_

#include <algorithm>
#include <cmath>

#include "simd/kernels.h"

namespace vrmcmc {

struct Warped {
  double value;
  double slope;
  double bend;
};

// The control points are `spacing` apart, and centred on zero.
struct Warp {
  const double* points;
  Index count;
  double spacing;

  Warped at(double y) const {
    const auto last = static_cast<double>(count - 1);
    const double place = y / spacing + 0.5 * last;
    const double inside = std::fmin(std::fmax(place, 0.0), last);
    const Index cell = std::min(static_cast<Index>(inside), count - 2);
    const double u = inside - static_cast<double>(cell);
    const auto rise = [&](Index from) {
      const Index held = std::clamp<Index>(from, 0, count - 2);
      return points[held + 1] - points[held];
    };
    const double before = rise(cell) - rise(cell - 1);
    const double after = rise(cell + 1) - rise(cell);
    const double v = 1.0 - u;
    const double slope = rise(cell) + 0.5 * (after * u * u - before * v * v);
    return {points[cell] + rise(cell) * u + (before * v * v * v + after * u * u * u) / 6.0 +
                slope * (place - inside),
            slope / spacing, (before * v + after * u) / (spacing * spacing)};
  }

  double inverse(double value) const {
    double reach = 1.0;
    while (at(-reach).value > value || at(reach).value < value) reach *= 2.0;
    double y = 0.0;
    for (int halving = 0; halving < 60; ++halving) {
      reach /= 2.0;
      y += at(y).value < value ? reach : -reach;
    }
    return y;
  }
};

}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_WARP_H_
