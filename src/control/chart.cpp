#include "control/chart.h"

#include <array>
#include <cmath>
#include <utility>

namespace vrmcmc {
namespace {

// Both exponentials end at these exponents, so that a field needs no more moments than a
// polynomial does. The bend goes on straight, and the stretch stays.
constexpr double kMostBend = 2.0;
constexpr double kMostStretch = 5.0;

// Rewrites one variable and its score, and adds what the change gives to `pull`, the score along u.
void stretch_column(Index rows, const double* u, double stretch, double origin, double* x,
                    double* score, double* pull) {
  std::array<double, kBlockRows> width{};
  for (Index i = 0; i < rows; ++i) {
    width[i] = std::clamp(stretch * u[i], -kMostStretch, kMostStretch) - kMostStretch;
  }
  simd().exp_negative(rows, width.data());
  const double top = std::exp(kMostStretch);
  for (Index i = 0; i < rows; ++i) {
    const double gap = x[i] - origin;
    if (std::abs(stretch * u[i]) < kMostStretch) pull[i] += stretch * (1.0 + gap * score[i]);
    x[i] = origin + gap / (top * width[i]);
    score[i] *= top * width[i];
  }
}

}  // namespace

void bend_column(Index size, const double* h, double bend, double* u, double* slope) {
  for (Index i = 0; i < size; ++i) {
    const double exponent = std::min(bend * h[i], kMostBend);
    const double rise = std::expm1(exponent);
    slope[i] = 1.0 + rise;
    u[i] = bend == 0.0 ? h[i] : (rise + slope[i] * (bend * h[i] - exponent)) / bend;
  }
}

Columns chart_columns(Columns source, const Chart& chart) {
  const Index count = chart.hyperparameters;
  const Index own = source.size / 2;
  const Index dim = own + count;
  return {2 * dim + 2 * count, [=, source = std::move(source), block = Block(2 * own)](
                                   const Rows& rows, Panel out) mutable {
            const Panel given = block.panel();
            source.fill(rows, given);
            const Panel x = out.from(0, count);
            const Panel score = out.from(0, dim + count);
            const Panel slope = out.from(0, 2 * dim + count);
            copy_panel(rows.count, own, given, x);
            copy_panel(rows.count, own, given.from(0, own), score);
            for (Index k = 0; k < count; ++k) {
              bend_column(rows.count, given[k], chart.bend[k], x[k], slope[k]);
            }
            std::array<double, kBlockRows> pull{};
            for (Index j = count; j < own; ++j) {
              stretch_column(rows.count, x[0], chart.stretch[j - count], chart.origin[j - count],
                             x[j], score[j], pull.data());
            }
            simd().add_product(rows.count, 1.0, slope[0], pull.data(), score[0]);
            for (const Panel& part : {x, score, slope}) {
              copy_panel(rows.count, count, part, part.from(0, -count));
            }
          }};
}

Columns adjusted_columns(Columns source, Index first, Index count, Columns extra,
                         const double* coefficients, Index fits) {
  const Index size = extra.size;
  return {source.size, [=, source = std::move(source), extra = std::move(extra),
                        block = Block(size)](const Rows& rows, Panel out) mutable {
            source.fill(rows, out);
            extra.fill(rows, block.panel());
            const double* const own = coefficients + (fits > 1 ? rows.fold : 0) * size * count;
            simd().combine(rows.count, size, count, block.panel(), {own, size}, out.from(0, first));
          }};
}

}  // namespace vrmcmc
