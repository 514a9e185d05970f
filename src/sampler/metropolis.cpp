#include <limits>

#include "sampler/transition.h"

namespace vrmcmc {
namespace {

class Metropolis final : public Transition {
 public:
  Metropolis(const Target& target, Proposal kind, bool scored)
      : target_(target),
        kind_(kind),
        scored_(scored),
        x_(zeros(target.dim)),
        score_(x_),
        noise_(x_),
        proposal_(x_),
        proposal_score_(x_) {}

  std::vector<Field> fields() const override {
    std::vector<Field> all{field_of("state", x_),
                           {"log_density", &log_density_, 1, false},
                           field_of("noise", noise_, true),
                           {"log_ratio", &log_ratio_, 1, true},
                           {"accepted", &accepted_, 1, true}};
    if (scored_) all.push_back(field_of("score", score_));
    return all;
  }

  bool start(const double* position) override {
    std::copy_n(position, target_.dim, x_.data());
    log_density_ = target_.evaluate(x_.data(), scored_ ? score_.data() : nullptr);
    return std::isfinite(log_density_) && all_finite(score_);
  }

  bool move(Stream& stream, double step) override {
    const double spread =
        std::sqrt(kind_ == Proposal::kCrankNicolson ? step * (1.0 - 0.25 * step) : step);
    const double pull = kind_ != Proposal::kWalk ? 0.5 * step : 0.0;
    for (Index i = 0; i < target_.dim; ++i) {
      noise_[i] = stream.normal();
      proposal_[i] = x_[i] + pull * score_[i] + spread * noise_[i];
    }
    if (!all_finite(proposal_)) return false;
    const double proposed =
        target_.evaluate(proposal_.data(), scored_ ? proposal_score_.data() : nullptr);
    // A log ratio of exactly -Inf marks a proposal outside the support.
    log_ratio_ = -std::numeric_limits<double>::infinity();
    if (std::isfinite(proposed)) {
      const double ratio = proposed - log_density_ + asymmetry(pull / spread);
      log_ratio_ = std::isfinite(ratio) && all_finite(proposal_score_) ? ratio : -1e300;
    }
    const bool accepted = stream.uniform() <= acceptance();
    accepted_ = accepted ? 1.0 : 0.0;
    if (accepted) {
      std::copy(proposal_.begin(), proposal_.end(), x_.begin());
      std::copy(proposal_score_.begin(), proposal_score_.end(), score_.begin());
      log_density_ = proposed;
    }
    return true;
  }

  double acceptance() const override { return log_ratio_ < 0.0 ? std::exp(log_ratio_) : 1.0; }

  // At 2 a draw from a standard normal forgets the last. Here their correlation is -0.1, which
  // gives means a fifth more effective draws and costs squares a fiftieth.
  double longest_step() const override {
    return kind_ == Proposal::kCrankNicolson ? 2.2 : Transition::longest_step();
  }

 private:
  // log q(x | proposal) - log q(proposal | x)
  double asymmetry(double pull_per_noise) const {
    double sum = 0.0;
    for (Index i = 0; pull_per_noise > 0.0 && i < target_.dim; ++i) {
      const double shift = pull_per_noise * (score_[i] + proposal_score_[i]);
      sum -= shift * (noise_[i] + 0.5 * shift);
    }
    return sum;
  }

  Target target_;
  Proposal kind_;
  bool scored_;
  std::vector<double> x_;
  std::vector<double> score_;
  std::vector<double> noise_;
  std::vector<double> proposal_;
  std::vector<double> proposal_score_;
  double log_density_ = 0.0;
  double log_ratio_ = 0.0;
  double accepted_ = 0.0;
};

}  // namespace

Sampler metropolis_sampler(const Target& target, Proposal proposal, bool scored) {
  return {[=] { return std::make_unique<Metropolis>(target, proposal, scored); },
          target.thread_safe};
}

}  // namespace vrmcmc
