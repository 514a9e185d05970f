// The sweep that makes a family kernel of a family's formulas for one vector of rows.
#ifndef VRMCMC_SIMD_FAMILY_H_
#define VRMCMC_SIMD_FAMILY_H_

#include "simd/special.h"

namespace vrmcmc {

namespace {

// The log likelihood of rows with weight one, and its derivatives as in FamilyRows and FamilySum.
struct RowTerms {
  Vec value;
  Vec slope;
  Vec curvature;
  Vec shape_slope;
};

// A family fills these with its special functions in a sweep of their own, which is far quicker.
struct Prepared {
  alignas(64) double first[kMostFamilyRows];
  alignas(64) double second[kMostFamilyRows];
};

}  // namespace

// A family's file enrols it as the library loads, so including that file in table.h is enough.
static Families path_families;

static bool enrol(const char* name, const Family& family) {
  return path_families.emplace(name, family).second;
}

VRMCMC_INLINE Index padded_count(const FamilyRows& rows) {
  return (rows.count + kRowMultiple - 1) / kRowMultiple * kRowMultiple;
}

// `inside` for the real rows of the vector that begins at row i, and `outside` for the padding.
VRMCMC_INLINE Vec unless_padding(const FamilyRows& rows, Index i, const Vec& inside,
                                 const Vec& outside) {
  if (i + kLanes <= rows.count) return inside;
  constexpr double kPlaces[] = {0, 1, 2, 3, 4, 5, 6, 7};
  return load(kPlaces) < static_cast<double>(rows.count - i) ? inside : outside;
}

// Formulas::prepare(rows, prepared) returns what all rows share, and Formulas::terms(rows,
// prepared, shared, i) the RowTerms of the vector that begins at row i.
template <typename Formulas>
VRMCMC_KERNEL FamilySum family_sum(const FamilyRows& given) {
  const FamilyRows rows = given;  // a copy cannot be changed by the stores below
  Prepared prepared;
  const auto shared = Formulas::prepare(rows, prepared);
  Vec value{};
  Vec shape_slope{};
  for (Index i = 0; i < padded_count(rows); i += kLanes) {
    const RowTerms terms = Formulas::terms(rows, prepared, shared, i);
    const Vec weight =
        unless_padding(rows, i, rows.weight != nullptr ? load(rows.weight + i) : splat(1.0), Vec{});
    value += weight * terms.value;
    shape_slope += weight * terms.shape_slope;
    store(rows.eta + i, weight * terms.slope);
    if (rows.curvature != nullptr) store(rows.curvature + i, weight * terms.curvature);
  }
  return {lane_sum(value), lane_sum(shape_slope)};
}

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_FAMILY_H_
