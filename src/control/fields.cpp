#include "control/fields.h"

#include <stdexcept>
#include <utility>

namespace vrmcmc {
namespace {

// out += the product of `count` columns, which may be none.
void add_monomial(Index rows, const double* const* columns, Index count, double* scratch,
                  double* out) {
  if (count == 0) return simd().shift(rows, 1.0, out, out);
  if (count == 1) return simd().add_scaled(rows, 1.0, columns[0], out);
  const double* leading = columns[0];
  for (Index k = 1; k + 1 < count; ++k) {
    simd().multiply(rows, leading, columns[k], scratch);
    leading = scratch;
  }
  simd().add_product(rows, 1.0, leading, columns[count - 1], out);
}

// `slope` is null unless the axis is bent.
void add_field(Index rows, const AxisField& field, ConstPanel x, ConstPanel score,
               const double* slope, double* scratch, double* out) {
  std::array<const double*, 4> columns{};
  Index count = 0;
  for (const Index factor : field.factors) {
    if (factor >= 0) columns[count++] = x[factor];
  }
  if (field.axis < 0) return add_monomial(rows, columns.data(), count, scratch, out);
  columns[count] = score[field.axis];
  add_monomial(rows, columns.data(), count + 1, scratch, out);
  // The derivative along the axis drops each factor that is the axis in turn.
  for (Index k = 0; k < count; ++k) {
    if (field.factors[k] != field.axis) continue;
    std::array<const double*, 4> others = columns;
    others[k] = columns[count - 1];
    others[count - 1] = slope;
    add_monomial(rows, others.data(), slope != nullptr ? count : count - 1, scratch, out);
  }
}

}  // namespace

Columns field_columns(Columns source, std::vector<AxisField> fields, Index bent) {
  const Index dim = (source.size - bent) / 2;
  Index size = 0;
  for (const AxisField& field : fields) {
    const Index highest = *std::max_element(field.factors.begin(), field.factors.end());
    if (field.column < 0 || std::max(field.axis, highest) >= dim)
      throw std::invalid_argument("The fields are for another dimension.");
    size = std::max(size, field.column + 1);
  }
  return {size, [=, source = std::move(source), fields = std::move(fields),
                 block = Block(2 * dim + bent + 1)](const Rows& rows, Panel out) mutable {
            const Panel x = block.panel();
            source.fill(rows, x);
            fill_panel(rows.count, size, 0.0, out);
            for (const AxisField& field : fields) {
              const bool is_bent = field.axis >= 0 && field.axis < bent;
              add_field(rows.count, field, x, x.from(0, dim),
                        is_bent ? x[2 * dim + field.axis] : nullptr, x[2 * dim + bent],
                        out[field.column]);
            }
          }};
}

}  // namespace vrmcmc
