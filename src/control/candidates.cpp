#include "control/candidates.h"

#include "linalg/block.h"
#include "linalg/cholesky.h"
#include "linalg/general_solve.h"

namespace vrmcmc {
namespace {

// Own columns may lie almost in the span of the shared ones; this keeps their fit bounded.
constexpr double kOwnRidge = 1e-10;

// Solves an output's own columns through their Schur complement. `solved` holds the solutions, on
// the p leading columns, for every own column and then every output.
void add_own(const Candidates& candidates, Index output, Index p, const Equations& equations,
             ConstPanel solved, double* coefficients) {
  const Index each = candidates.each;
  const Index own_size = each * candidates.outputs;
  const Index first = candidates.leading() + output * each;
  const ConstPanel rows = equations.shared.from(first, 0);
  std::vector<double> memory = zeros(each * (each + 1));
  const Panel schur{memory.data(), each};
  simd().combine(each, p, each, rows, solved.from(0, output * each), schur);
  simd().combine(each, p, 1, rows, solved.from(0, own_size + output), schur.from(0, each));
  for (Index j = 0; j <= each; ++j) {
    const double* const whole =
        equations.rest[j < each ? output * each + j : own_size + output] + first;
    for (Index i = 0; i < each; ++i) schur[j][i] = whole[i] - schur[j][i];
    if (j < each) schur[j][j] += kOwnRidge * whole[j];
  }
  solve_general(each, 1, schur, schur[each]);
  for (Index j = 0; j < each; ++j) {
    coefficients[first - 1 + j] = schur[each][j];
    simd().add_scaled(p - 1, -schur[each][j], solved[output * each + j] + 1, coefficients);
  }
}

}  // namespace

void solve_candidates(const Candidates& candidates, const Equations& equations, Panel out) {
  const Index own_size = candidates.each * candidates.outputs;
  const Index beyond = own_size + candidates.outputs;
  const Index most = candidates.leading();
  std::vector<double> memory = zeros(most * beyond);
  const Panel right{memory.data(), most};
  copy_panel(most, beyond, equations.rest, right);
  if (candidates.symmetric) solve_forward(most, beyond, equations.factor, right);
  std::vector<double> solved;
  for (Index k = 0; k < length(candidates.shared); ++k) {
    const Index p = 1 + candidates.shared[k];
    if (k == 0 || candidates.shared[k] != candidates.shared[k - 1]) {
      solved.resize(p * beyond);
      copy_panel(p, beyond, right, {solved.data(), p});
      if (candidates.symmetric) {
        solve_backward(p, beyond, equations.factor, {solved.data(), p});
      } else {
        solve_general(p, beyond, equations.shared, solved.data());
      }
    }
    const ConstPanel solution{solved.data(), p};
    const Panel own = out.from(0, k * candidates.outputs);
    fill_panel(candidates.size, candidates.outputs, 0.0, own);
    copy_panel(p - 1, candidates.outputs, solution.from(1, own_size), own);
    for (Index i = 0; candidates.with_own[k] != 0 && i < candidates.outputs; ++i) {
      add_own(candidates, i, p, equations, solution, own[i]);
    }
  }
}

}  // namespace vrmcmc
