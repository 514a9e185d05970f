#include "control/candidates.h"

#include "linalg/block.h"
#include "linalg/general_solve.h"

namespace vrmcmc {
namespace {

// Own columns may lie almost in the span of the shared ones; this keeps their fit bounded.
constexpr double kOwnRidge = 1e-10;

// Solves an output's own columns through their Schur complement. `solved` holds the solutions, on
// the p leading columns, for every own column and then every output.
void add_own(const Candidates& candidates, Index owner, Index p, ConstPanel sums, ConstPanel solved,
             double* coefficients) {
  const Index each = candidates.each;
  const Index own_size = each * length(candidates.owners);
  const Index first = 1 + candidates.size - own_size + owner * each;
  const Index output = candidates.owners[owner];
  std::vector<double> memory = zeros(each * (each + 1));
  const Panel schur{memory.data(), each};
  simd().combine(each, p, each, sums.from(first, 0), solved.from(0, owner * each), schur);
  simd().combine(each, p, 1, sums.from(first, 0), solved.from(0, own_size + output),
                 schur.from(0, each));
  for (Index j = 0; j <= each; ++j) {
    const double* const whole = sums[j < each ? first + j : 1 + candidates.size + output] + first;
    for (Index i = 0; i < each; ++i) schur[j][i] = whole[i] - schur[j][i];
    if (j < each) schur[j][j] += kOwnRidge * whole[j];
  }
  solve_general(each, 1, schur[0], schur[each]);
  for (Index j = 0; j < each; ++j) {
    coefficients[first - 1 + j] = schur[each][j];
    simd().add_scaled(p - 1, -schur[each][j], solved[owner * each + j] + 1, coefficients);
  }
}

}  // namespace

void solve_candidates(const Candidates& candidates, ConstPanel sums, Panel out) {
  const Index own_size = candidates.each * length(candidates.owners);
  const Index beyond = own_size + candidates.outputs;
  std::vector<double> solved;
  for (Index k = 0; k < length(candidates.shared); ++k) {
    const Index p = 1 + candidates.shared[k];
    if (k == 0 || candidates.shared[k] != candidates.shared[k - 1]) {
      std::vector<double> matrix = zeros(p * p);
      solved = zeros(p * beyond);
      copy_panel(p, p, sums, {matrix.data(), p});
      copy_panel(p, beyond, sums.from(0, 1 + candidates.size - own_size), {solved.data(), p});
      solve_general(p, beyond, matrix.data(), solved.data());
    }
    const ConstPanel solution{solved.data(), p};
    const Panel own = out.from(0, k * candidates.outputs);
    fill_panel(candidates.size, candidates.outputs, 0.0, own);
    copy_panel(p - 1, candidates.outputs, solution.from(1, own_size), own);
    for (Index i = 0; candidates.with_own[k] != 0 && i < length(candidates.owners); ++i) {
      add_own(candidates, i, p, sums, solution, own[candidates.owners[i]]);
    }
  }
}

}  // namespace vrmcmc
