// The vector kernels: one table of functions per instruction set, chosen at run time.
#ifndef VRMCMC_SIMD_KERNELS_H_
#define VRMCMC_SIMD_KERNELS_H_

#include <cstddef>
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

// The link kernels take a multiple of this many values.
constexpr Index kLinkMultiple = 8;
// An eta to pad with: it adds nothing to the sum or to the slopes.
constexpr double kCertainSuccess = 1000.0;

// Replaces each eta by weight * (log F)'(eta) and returns the sum of weight * log F(eta).
// `weight` is null for weights of one.
using LinkKernel = double (*)(Index n, double* eta, const double* weight);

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
  LinkKernel logistic;
  LinkKernel probit;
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

}  // namespace vrmcmc

#endif  // VRMCMC_SIMD_KERNELS_H_
