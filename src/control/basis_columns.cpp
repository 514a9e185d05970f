#include "control/basis_columns.h"

#include <cmath>
#include <optional>
#include <utility>

#include "basis/polynomial.h"

namespace vrmcmc {
namespace {

// out -= psi(X)
void subtract_values(const Rows& rows, Dynamics& dynamics, const Basis& basis, Block& scratch,
                     Panel out) {
  basis.values(rows.count, dynamics.points(rows), scratch.panel());
  add_panel(rows.count, basis.size(), -1.0, scratch.panel(), out);
}

}  // namespace

Columns value_columns(const Dynamics& dynamics, const BasisPointer& basis) {
  return {basis->size(), [basis, local = dynamics](const Rows& rows, Panel out) mutable {
            basis->values(rows.count, local.points(rows), out);
          }};
}

Columns generator_columns(const Dynamics& dynamics, const BasisPointer& basis) {
  return {basis->size(), [basis, local = dynamics, scratch = Block(basis->size())](
                             const Rows& rows, Panel out) mutable {
            basis->generator(rows.count, local.points(rows), local.drift(rows),
                             local.covariance(rows, false), scratch.panel(), out);
          }};
}

Columns gaussian_change(const Dynamics& dynamics, const BasisPointer& basis) {
  return {basis->size(), [basis, local = dynamics, scratch = Block(basis->size())](
                             const Rows& rows, Panel out) mutable {
            basis->expectation(rows.count, local.mean(rows), local.covariance(rows, true), out);
            subtract_values(rows, local, *basis, scratch, out);
          }};
}

Columns proposed_change(const Dynamics& dynamics, const BasisPointer& basis, double share,
                        Index bound) {
  const Index size = basis->size();
  std::optional<HermiteProjection> projection;
  if (bound > 0) {
    projection.emplace(dynamic_cast<const Polynomial&>(*basis).monomials(), dynamics.dim(),
                       dynamics.record().noise_dim, bound);
  }
  return {size, [=, local = dynamics, expected = Block(size), terms = Block(size)](
                    const Rows& rows, Panel out) mutable {
            basis->values(rows.count, local.proposal(rows), out);
            if (!projection) copy_panel(rows.count, size, out, terms.panel());
            subtract_values(rows, local, *basis, expected, out);
            scale_rows(rows.count, size, local.acceptance(rows), out);
            if (share == 0.0) return;
            const ConstPanel mean = local.mean(rows);
            basis->expectation(rows.count, mean, local.covariance(rows, true), expected.panel());
            if (projection) {
              (*projection)(rows.count, mean, local.loading(rows, true), local.noise(rows),
                            expected.panel(), terms.panel());
            } else {
              add_panel(rows.count, size, -1.0, expected.panel(), terms.panel());
            }
            add_panel(rows.count, size, -share, terms.panel(), out);
          }};
}

Columns regressed_change(Columns change, Columns noise, const double* coefficients) {
  const Index size = change.size;
  const Index width = noise.size;
  return {size, [=, change = std::move(change), noise = std::move(noise), terms = Block(width),
                 fitted = Block(size)](const Rows& rows, Panel out) mutable {
            change.fill(rows, out);
            noise.fill(rows, terms.panel());
            fill_panel(rows.count, size, 0.0, fitted.panel());
            simd().combine(rows.count, width, size, terms.panel(),
                           {coefficients + rows.fold * width * size, width}, fitted.panel());
            add_panel(rows.count, size, -1.0, fitted.panel(), out);
          }};
}

Columns increment_columns(const Dynamics& dynamics, const BasisPointer& basis, Columns change) {
  return {basis->size(), [basis, local = dynamics, change = std::move(change),
                          scratch = Block(basis->size())](const Rows& rows, Panel out) mutable {
            basis->values(rows.count, local.points(rows, 1), out);
            subtract_values(rows, local, *basis, scratch, out);
            change.fill(rows, scratch.panel());
            add_panel(rows.count, basis->size(), -1.0, scratch.panel(), out);
          }};
}

Columns poisson_columns(const Dynamics& dynamics, Columns change) {
  const Index size = change.size;
  return {size, [local = dynamics, change = std::move(change), scratch = Block(1)](
                    const Rows& rows, Panel out) mutable {
            change.fill(rows, out);
            const double* const step = local.steps(rows);
            double* const factor = scratch.panel()[0];
            for (Index i = 0; i < rows.count; ++i) factor[i] = -1.0 / step[i];
            scale_rows(rows.count, change.size, factor, out);
          }};
}

Columns noise_columns(const Dynamics& dynamics, const std::vector<Monomial>& orders,
                      const std::vector<int>& uniform) {
  const Index depth = orders.back().degree;
  const Index width = dynamics.record().noise_dim;
  return {length(orders), [=, local = dynamics, table = Block(width * depth + 1)](
                              const Rows& rows, Panel out) mutable {
            const ConstPanel noise = local.noise(rows);
            for (Index j = 0; j < width; ++j) {
              (uniform[j] != 0 ? shifted_legendre : hermite)(rows.count, depth, noise[j],
                                                             table.panel().from(0, j * depth));
            }
            tensor_products(rows.count, orders, depth, table.panel(), out);
            if (!local.record().scheduled) return;
            // A term of order k grows as step^(k / 2); one regression then serves every step.
            const double* const step = local.steps(rows);
            double* const root = table.panel()[width * depth];
            for (Index i = 0; i < rows.count; ++i) root[i] = std::sqrt(step[i]);
            for (Index j = 0; j < length(orders); ++j) {
              for (Index k = 0; k < orders[j].degree; ++k)
                scale_rows(rows.count, 1, root, out.from(0, j));
            }
          }};
}

Columns acceptance_columns(const Dynamics& dynamics) {
  const Index width = dynamics.record().noise_dim;
  return {1 + width, [width, local = dynamics](const Rows& rows, Panel out) mutable {
            std::copy_n(local.record().accepted + local.row(rows), rows.count, out[0]);
            simd().add_scaled(rows.count, -1.0, local.acceptance(rows), out[0]);
            copy_panel(rows.count, width, local.noise(rows), out.from(0, 1));
            scale_rows(rows.count, width, out[0], out.from(0, 1));
          }};
}

}  // namespace vrmcmc
