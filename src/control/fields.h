// Stein columns of vector fields, div v + v . score, where v is a sum of monomials along axes.
#ifndef VRMCMC_CONTROL_FIELDS_H_
#define VRMCMC_CONTROL_FIELDS_H_

#include <array>

#include "control/columns.h"

namespace vrmcmc {

// The product of up to three coordinates, along `axis`. Absent factors are negative, and last.
// With a negative axis the column is the product itself.
struct AxisField {
  Index column;
  Index axis;
  std::array<Index, 3> factors;
};

// `source` holds the coordinates and then their scores. Fields of one column are added up.
// The first `bent` coordinates are functions of those that their scores belong to, and their slopes
// come last.
Columns field_columns(Columns source, std::vector<AxisField> fields, Index bent = 0);

}  // namespace vrmcmc

#endif  // VRMCMC_CONTROL_FIELDS_H_
