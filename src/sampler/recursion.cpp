#include <utility>

#include "sampler/transition.h"

namespace vrmcmc {
namespace {

class Recursion final : public Transition {
 public:
  Recursion(Index dim, const std::vector<int>& uniform, NoisyFunction advance)
      : uniform_(uniform),
        advance_(std::move(advance)),
        x_(zeros(dim)),
        noise_(zeros(length(uniform))) {}

  std::vector<Field> fields() const override {
    return {field_of("state", x_), field_of("noise", noise_, true)};
  }

  bool start(const double* position) override {
    std::copy_n(position, x_.size(), x_.data());
    return true;
  }

  bool move(Stream& stream, double /*step*/) override {
    for (Index j = 0; j < length(noise_); ++j) {
      noise_[j] = uniform_[j] != 0 ? stream.uniform() : stream.normal();
    }
    advance_(x_.data(), noise_.data(), x_.data());
    return within_reach(x_);
  }

 private:
  std::vector<int> uniform_;
  NoisyFunction advance_;
  std::vector<double> x_;
  std::vector<double> noise_;
};

}  // namespace

Sampler recursion_sampler(Index dim, const std::vector<int>& uniform,
                          const NoisyFunction& advance) {
  return {[=] { return std::make_unique<Recursion>(dim, uniform, advance); }, false};
}

}  // namespace vrmcmc
