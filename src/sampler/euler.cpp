#include "sampler/transition.h"

namespace vrmcmc {
namespace {

class Euler final : public Transition {
 public:
  explicit Euler(const Sde& sde)
      : sde_(sde),
        x_(zeros(sde.dim)),
        drift_(x_),
        diffusion_(zeros(sde.diagonal ? sde.dim : sde.dim * sde.noise_dim)),
        noise_(zeros(sde.noise_dim)) {}

  std::vector<Field> fields() const override {
    return {field_of("state", x_), field_of("drift", drift_), field_of("diffusion", diffusion_),
            field_of("noise", noise_, true)};
  }

  bool start(const double* position) override {
    std::copy_n(position, sde_.dim, x_.data());
    return evaluate();
  }

  bool move(Stream& stream, double step) override {
    const double spread = std::sqrt(step);
    for (Index i = 0; i < sde_.dim; ++i) x_[i] += step * drift_[i];
    for (Index j = 0; j < sde_.noise_dim; ++j) {
      noise_[j] = stream.normal();
      if (sde_.diagonal) {
        x_[j] += spread * noise_[j] * diffusion_[j];
      } else {
        simd().add_scaled(sde_.dim, spread * noise_[j], &diffusion_[j * sde_.dim], x_.data());
      }
    }
    return evaluate();
  }

 private:
  bool evaluate() {
    if (!within_reach(x_)) return false;
    sde_.drift(x_.data(), drift_.data());
    sde_.diffusion(x_.data(), diffusion_.data());
    return all_finite(drift_) && all_finite(diffusion_);
  }

  Sde sde_;
  std::vector<double> x_;
  std::vector<double> drift_;
  std::vector<double> diffusion_;
  std::vector<double> noise_;
};

}  // namespace

Sampler euler_sampler(const Sde& sde) {
  return {[sde] { return std::make_unique<Euler>(sde); }, false};
}

}  // namespace vrmcmc
