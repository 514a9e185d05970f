// The vector kernels: one table of functions per instruction set, chosen at run time.
#ifndef VRMCMC_SIMD_KERNELS_H_
#define VRMCMC_SIMD_KERNELS_H_

#include <cstddef>
#include <map>
#include <string>
#include <vector>

// MinGW's GCC misaligns spilled AVX registers, so Windows keeps to the baseline.
#if defined(__x86_64__) && !defined(_WIN32)
#define VRMCMC_WIDE_PATHS 1
#endif

namespace vrmcmc {

using Index = std::ptrdiff_t;

// Columns in memory that someone else owns; `panel[j]` is the start of column j.
template <typename Number>
struct PanelOf {
  Number* data;
  Index stride;

  Number* operator[](Index column) const { return data + column * stride; }
  PanelOf from(Index row, Index column) const { return {(*this)[column] + row, stride}; }
  operator PanelOf<const Number>() const { return {data, stride}; }
};
using Panel = PanelOf<double>;
using ConstPanel = PanelOf<const double>;

// What a family kernel reads and writes is padded to a multiple of this many rows.
constexpr Index kRowMultiple = 8;
constexpr Index kMostFamilyRows = 256;

// Some rows of a regression.
struct FamilyRows {
  Index count;
  ConstPanel response;
  const double* weight;  // null for ones
  double shape;          // the family's own positive parameter, if it has one
  double* eta;           // the linear predictors, which the kernel replaces by slopes in them
  double* curvature;     // null, or takes minus the second derivatives
};

// A log likelihood, and its derivative in the log of the shape.
struct FamilySum {
  double value;
  double shape_slope;
};

using FamilyKernel = FamilySum (*)(const FamilyRows& rows);

// The distinct responses or weights that shape terms depend on, and how often each occurs.
struct Tally {
  Index size;
  const double* value;
  const double* count;
};

struct Family {
  FamilyKernel rows;
  Index response_columns;
  // The part of the log likelihood that has the shape in it but no predictor. Null without a shape.
  FamilySum (*shape_terms)(const Tally& tally, double shape);
};

// By the names that R gives their kernels.
using Families = std::map<std::string, Family>;

struct Kernels {
  const char* name;
  // out (p x q) += a' b, for a (rows x p) and b (rows x q). With `upper`, entries below the
  // diagonal may be left out.
  void (*cross)(Index rows, Index p, Index q, ConstPanel a, ConstPanel b, Panel out, bool upper);
  // out (rows x q) += a b, for a (rows x p) and b (p x q).
  void (*combine)(Index rows, Index p, Index q, ConstPanel a, ConstPanel b, Panel out);
  // out = start + a x, for a (rows x p).
  void (*affine)(Index rows, Index p, const double* start, ConstPanel a, const double* x,
                 double* out);
  // out = by + a, out = a * b, out += scale * a * b and out += scale * a, entry by entry.
  void (*shift)(Index n, double by, const double* a, double* out);
  void (*multiply)(Index n, const double* a, const double* b, double* out);
  void (*add_product)(Index n, double scale, const double* a, const double* b, double* out);
  void (*add_scaled)(Index n, double scale, const double* a, double* out);
  // In place. `exp_negative` needs x <= 0.
  void (*exp_negative)(Index n, double* x);
  void (*normal_cdf)(Index n, double* x);
  // For compiled models, which call them too often to look them up.
  FamilyKernel logit;
  FamilyKernel probit;
  const Families* families;
};

const Kernels& baseline_kernels();
#ifdef VRMCMC_WIDE_PATHS
const Kernels& avx2_kernels();
const Kernels& avx512_kernels();
#endif

// The table in use: the fastest that the processor runs, unless `use_path` chose another.
const Kernels& simd();
std::vector<std::string> available_paths();
void use_path(const std::string& name);
Family find_family(const std::string& name);

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_KERNELS_H_
