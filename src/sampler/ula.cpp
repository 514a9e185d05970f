#include "sampler/transition.h"

namespace vrmcmc {
namespace {

// The noise is not recorded: two states and a score give it back.
class Ula final : public Transition {
 public:
  explicit Ula(const Target& target)
      : target_(target), x_(zeros(target.dim)), score_(zeros(target.dim)) {}

  std::vector<Field> fields() const override {
    return {
        field_of("state", x_), field_of("score", score_), {"log_density", &log_density_, 1, false}};
  }

  bool start(const double* position) override {
    std::copy_n(position, target_.dim, x_.data());
    return evaluate();
  }

  bool move(Stream& stream, double step) override {
    const double spread = std::sqrt(step);
    for (Index i = 0; i < target_.dim; ++i)
      x_[i] += 0.5 * step * score_[i] + spread * stream.normal();
    return evaluate();
  }

 private:
  bool evaluate() {
    if (!within_reach(x_)) return false;
    log_density_ = target_.evaluate(x_.data(), score_.data());
    return std::isfinite(log_density_) && all_finite(score_);
  }

  Target target_;
  std::vector<double> x_;
  std::vector<double> score_;
  double log_density_ = 0.0;
};

}  // namespace

Sampler ula_sampler(const Target& target) {
  return {[target] { return std::make_unique<Ula>(target); }, target.thread_safe};
}

}  // namespace vrmcmc
