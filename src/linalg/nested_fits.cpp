#include "linalg/nested_fits.h"

#include "linalg/block.h"
#include "linalg/cholesky.h"

namespace vrmcmc {
namespace {

// Below this share of the response's square, a difference of sums is rounding.
constexpr double kExact = 1e-14;

double squared_error(Index size, Index p, ConstPanel gram, const double* fit) {
  double sum = gram[p][p];
  for (Index j = 0; j < size; ++j) sum += fit[j] * (dot(size, gram[j], fit) - 2.0 * gram[p][j]);
  return sum;
}

}  // namespace

Index nested_fits(Index p, Index folds, const double* sums, const std::vector<int>& sizes,
                  double margin, Team& team, Panel fits) {
  const Index cells = (p + 1) * (p + 1);
  const Index count = length(sizes);
  std::vector<double> total = zeros(cells);
  for (Index fold = 0; fold < folds; ++fold) {
    simd().add_scaled(cells, 1.0, sums + fold * cells, total.data());
  }
  std::vector<double> solutions = zeros(p * count * (folds + 1));
  const auto solution = [&](Index fold, Index k) { return &solutions[(fold * count + k) * p]; };
  team.run(folds + 1, [&](Index fold) {
    std::vector<double> memory = total;
    if (fold < folds) simd().add_scaled(cells, -1.0, sums + fold * cells, memory.data());
    const Panel gram{memory.data(), p + 1};
    factor_cholesky(p, gram, nullptr);
    for (Index k = 0; k < count; ++k) {
      std::copy_n(gram[p], sizes[k], solution(fold, k));
      solve_cholesky(sizes[k], 1, gram, {solution(fold, k), p});
    }
  });

  Index best = 0;
  double least = 0.0;
  for (Index k = 0; k < count; ++k) {
    double error = 0.0;
    for (Index fold = 0; fold < folds; ++fold) {
      error += squared_error(sizes[k], p, {sums + fold * cells, p + 1}, solution(fold, k));
    }
    if (k == 0 || (error < margin * least && least > kExact * total.back())) {
      best = k;
      least = error;
    }
  }
  for (Index fold = 0; fold <= folds; ++fold) std::copy_n(solution(fold, best), p, fits[fold]);
  return sizes[best];
}

}  // namespace vrmcmc
