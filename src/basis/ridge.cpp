#include <array>
#include <cmath>

#include "basis/basis.h"

namespace vrmcmc {
namespace {

using Column = std::array<double, kBlockRows>;

class Ridge final : public Basis {
 public:
  Ridge(Index dim, Index count, Index features, ConstPanel directions, const double* knots,
        const double* widths)
      : dim_(dim),
        count_(count),
        features_(features),
        directions_(directions),
        knots_(knots),
        widths_(widths) {}

  Index size() const override { return count_ * features_; }

  void values(Index rows, ConstPanel x, Panel out) const override {
    for (Index r = 0; r < count_; ++r) {
      const Column u = along(rows, r, x);
      for (Index j = r * features_; j < (r + 1) * features_; ++j) {
        standardise(rows, j, u, out[j]);
        simd().normal_cdf(rows, out[j]);
      }
    }
  }

  // With t = (u - knot) / width: dnorm(t) / width * (w'drift - t w'Cw / (2 width)).
  void generator(Index rows, ConstPanel x, ConstPanel drift, const MatrixField& covariance,
                 Panel scratch, Panel out) const override {
    constexpr double kInverseRootTwoPi = 0.3989422804014327;
    double* const t = scratch[0];
    for (Index r = 0; r < count_; ++r) {
      const Column u = along(rows, r, x);
      const Column speed = along(rows, r, drift);
      const Column variance = variance_along(rows, r, covariance);
      for (Index j = r * features_; j < (r + 1) * features_; ++j) {
        standardise(rows, j, u, t);
        std::fill_n(out[j], rows, 0.0);
        simd().add_product(rows, -0.5, t, t, out[j]);
        simd().exp_negative(rows, out[j]);
        const double height = kInverseRootTwoPi / widths_[j];
        Column factor{};
        simd().add_scaled(rows, height, speed.data(), factor.data());
        simd().add_product(rows, -0.5 * height / widths_[j], t, variance.data(), factor.data());
        simd().multiply(rows, factor.data(), out[j], out[j]);
        // Far tails would feed subnormal numbers, which are slow, to the Gram sums.
        for (Index i = 0; i < rows; ++i) out[j][i] = std::abs(t[i]) > 20.0 ? 0.0 : out[j][i];
      }
    }
  }

  void expectation(Index rows, ConstPanel mean, const MatrixField& covariance,
                   Panel out) const override {
    for (Index r = 0; r < count_; ++r) {
      const Column u = along(rows, r, mean);
      const Column variance = variance_along(rows, r, covariance);
      for (Index j = r * features_; j < (r + 1) * features_; ++j) {
        for (Index i = 0; i < rows; ++i) {
          out[j][i] = (u[i] - knots_[j]) / std::sqrt(widths_[j] * widths_[j] + variance[i]);
        }
        simd().normal_cdf(rows, out[j]);
      }
    }
  }

 private:
  Column along(Index rows, Index r, ConstPanel x) const {
    Column u{};
    simd().combine(rows, dim_, 1, x, directions_.from(0, r), {u.data(), kBlockRows});
    return u;
  }

  Column variance_along(Index rows, Index r, const MatrixField& covariance) const {
    const double* const w = directions_[r];
    Column variance{};
    for (Index j = 0; j < dim_; ++j) {
      const Index end = covariance.diagonal ? j + 1 : dim_;
      for (Index i = covariance.diagonal ? j : 0; i < end; ++i) {
        simd().add_scaled(rows, w[i] * w[j], covariance.at(i, j), variance.data());
      }
    }
    return variance;
  }

  void standardise(Index rows, Index j, const Column& u, double* out) const {
    std::fill_n(out, rows, -knots_[j] / widths_[j]);
    simd().add_scaled(rows, 1.0 / widths_[j], u.data(), out);
  }

  Index dim_;
  Index count_;
  Index features_;
  ConstPanel directions_;
  const double* knots_;
  const double* widths_;
};

}  // namespace

BasisPointer ridge_basis(Index dim, Index count, Index features, const double* directions,
                         const double* knots, const double* widths) {
  return std::make_shared<const Ridge>(dim, count, features, ConstPanel{directions, dim}, knots,
                                       widths);
}

}  // namespace vrmcmc
