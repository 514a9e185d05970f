#include "marginal/spline.h"

#include <cmath>
#include <utility>

namespace vrmcmc {
namespace {

// Cubic column k is (u - knot)^3 beyond knot k, plus these multiples of the same for the last two
// knots, which leave it straight at the end.
std::array<double, 2> closing_weights(const std::vector<double>& knots, Index k) {
  const double last = knots.back();
  const double before = knots[knots.size() - 2];
  return {-(last - knots[k]) / (last - before), (before - knots[k]) / (last - before)};
}

}  // namespace

Columns spline_columns(Columns source, std::vector<double> knots) {
  const Index size = length(knots);
  return {size, [size, source = std::move(source), knots = std::move(knots), block = Block(size)](
                    const Rows& rows, Panel out) mutable {
            fill_panel(rows.count, 1, 1.0, out);
            source.fill(rows, out.from(0, 1));
            const Panel cubes = block.panel();
            for (Index k = 0; k < size; ++k) {
              double* const cube = cubes[k];
              simd().shift(rows.count, -knots[k], out[1], cube);
              // A comparison here would be mispredicted half of the time.
              for (Index i = 0; i < rows.count; ++i)
                cube[i] *= 0.5 * cube[i] * (cube[i] + std::abs(cube[i]));
            }
            copy_panel(rows.count, size - 2, cubes, out.from(0, 2));
            for (Index k = 0; k + 2 < size; ++k) {
              const std::array<double, 2> weights = closing_weights(knots, k);
              simd().add_scaled(rows.count, weights[0], cubes[size - 2], out[k + 2]);
              simd().add_scaled(rows.count, weights[1], cubes[size - 1], out[k + 2]);
            }
          }};
}

Spline::Spline(std::vector<double> knots, const double* coefficients) : knots_(std::move(knots)) {
  const Index size = length(knots_);
  std::vector<double> cubic = zeros(size);
  for (Index k = 0; k + 2 < size; ++k) {
    const std::array<double, 2> weights = closing_weights(knots_, k);
    cubic[k] += coefficients[k + 2];
    cubic[size - 2] += weights[0] * coefficients[k + 2];
    cubic[size - 1] += weights[1] * coefficients[k + 2];
  }
  std::array<double, 5> piece{0.0, coefficients[0] + coefficients[1] * knots_[0],
                              coefficients[1] / 2.0, 0.0, 0.0};
  pieces_.push_back(piece);
  for (Index k = 0; k < size; ++k) {
    // Horner's scheme moves the origin to this knot.
    const double gap = k > 0 ? knots_[k] - knots_[k - 1] : 0.0;
    for (Index low = 0; low < 4; ++low) {
      for (Index power = 3; power >= low; --power) piece[power] += gap * piece[power + 1];
    }
    piece[4] += cubic[k] / 4.0;
    if (k == size - 1) piece[3] = piece[4] = 0.0;
    pieces_.push_back(piece);
  }
}

Spline::Point Spline::at(double u) const {
  const Index passed = std::upper_bound(knots_.begin(), knots_.end(), u) - knots_.begin();
  const std::array<double, 5>& c = pieces_[passed];
  const double x = u - knots_[std::max<Index>(passed - 1, 0)];
  return {c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * c[4]))),
          c[1] + x * (2.0 * c[2] + x * (3.0 * c[3] + x * 4.0 * c[4])),
          2.0 * c[2] + x * (6.0 * c[3] + x * 12.0 * c[4])};
}

}  // namespace vrmcmc
