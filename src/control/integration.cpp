#include <cmath>
#include <utility>

#include "control/kernel_columns.h"

namespace vrmcmc {

Columns bump_columns(Columns draws, Index count, ConstPanel centres, const double* log_height) {
  const Index dim = draws.size - 1;
  // The kernel takes exponents up to zero, so they are lowered by this much and the result raised.
  constexpr double kHeadroom = 64.0;
  return {count, [=, draws = std::move(draws), points = Block(dim + 2)](const Rows& rows,
                                                                        Panel out) mutable {
            const Index n = rows.count;
            const Panel x = points.panel();
            double* const scratch = x[dim + 1];
            draws.fill(rows, x);
            for (Index c = 0; c < count; ++c) {
              simd().shift(n, log_height[c] - kHeadroom, x[dim], out[c]);
              for (Index j = 0; j < dim; ++j) {
                simd().shift(n, -centres[j][c], x[j], scratch);
                simd().add_product(n, -0.5, scratch, scratch, out[c]);
              }
              for (Index i = 0; i < n; ++i) scratch[i] = std::min(out[c][i], 0.0);
              simd().exp_negative(n, scratch);
              std::fill_n(out[c], n, -1.0);
              simd().add_scaled(n, std::exp(kHeadroom), scratch, out[c]);
            }
          }};
}

Columns legendre_columns(Columns draws, const std::vector<Monomial>& orders) {
  const Index dim = draws.size - 1;
  const Index depth = orders.back().degree;
  return {length(orders), [=, draws = std::move(draws), points = Block(dim + 1),
                           table = Block(dim * depth)](const Rows& rows, Panel out) mutable {
            const Panel u = points.panel();
            draws.fill(rows, u);
            for (Index j = 0; j < dim; ++j)
              shifted_legendre(rows.count, depth, u[j], table.panel().from(0, j * depth));
            tensor_products(rows.count, orders, depth, table.panel(), out);
            scale_rows(rows.count, length(orders), u[dim], out);
          }};
}

}  // namespace vrmcmc
