#include "predict/cross_fit.h"

#include <functional>

#include "linalg/nested_fits.h"

namespace vrmcmc {

CrossFit::CrossFit(const FoldedDraws& draws, ConstPanel columns, const std::vector<int>& sizes,
                   double margin)
    : draws_(draws),
      columns_(columns),
      size_(sizes.back()),
      fits_(zeros(size_ * (draws.folds + 1))) {
  const Index width = size_ + 1;
  std::vector<double> sums = zeros(width * width * draws.folds);
  Block block(width);
  for (const Rows& segment : draws.segments) {
    const Panel gram{&sums[segment.fold * width * width], width};
    for_each_block(segment, [&](const Rows& rows) {
      const Index first = draws.first_of(rows);
      const ConstPanel right = columns.from(first, 0);
      for (Index j = 0; draws.weight != nullptr && j < width; ++j) {
        simd().multiply(rows.count, draws.weight + first, right[j], block.panel()[j]);
      }
      const ConstPanel left = draws.weight != nullptr ? ConstPanel(block.panel()) : right;
      simd().cross(rows.count, width, width, left, right, gram, true);
    });
    for (Index j = 0; j < width; ++j) {
      for (Index i = 0; i < j; ++i) gram[i][j] = gram[j][i];
    }
  }
  Team alone(1, [](Index /*work*/) {});
  nested_fits(size_, draws.folds, sums.data(), sizes, margin, alone, {fits_.data(), size_});
}

void CrossFit::subtract_from(Index first, double* out) const {
  std::vector<double> negated(fits_.size());
  std::transform(fits_.begin(), fits_.end(), negated.begin(), std::negate<>());
  for (const Rows& rows : draws_.segments) {
    const Index begin = draws_.first_of(rows);
    simd().affine(rows.count, size_ - first, columns_[size_] + begin, columns_.from(begin, first),
                  negated.data() + rows.fold * size_ + first, out + begin);
  }
}

}  // namespace vrmcmc
