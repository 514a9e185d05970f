// The log density of a mixed model, and its gradient by one reverse pass.
#include <cmath>
#include <limits>

#include "model/mixed_shared.h"

namespace vrmcmc {

double MixedModel::evaluate(const double* x, double* score) {
  double log_density = set_parameters(x);
  log_density += set_factor(x);
  // A scale has underflowed, or a correlation has rounded to one.
  if (!std::isfinite(log_density)) return -std::numeric_limits<double>::infinity();
  set_effects(x + leading());
  log_density += effects_prior();
  const FamilySum sum = likelihood(score != nullptr);
  if (score != nullptr) {
    reverse_pass(sum.shape_slope, score);
    coefficient_adjustment_.reverse(x, score + shared_->coefficients, score);
    effect_adjustment_.reverse(x + leading(), score, score + leading());
  }
  return log_density + sum.value;
}

// Returns -b'Qb / 2, and starts the effects' slopes at -Qb.
double MixedModel::effects_prior() {
  std::fill(effect_slopes_.begin(), effect_slopes_.end(), 0.0);
  for (Index t = 0; t < length(covariances_); ++t) {
    const GroupCovariance& covariance = covariances_[t];
    for (const Shared::PrecisionEntry& entry : shared_->entries[t]) {
      const double value = covariance.precision()[entry.row * covariance.size() + entry.column];
      for (Index l = 0; l < length(entry.position); ++l) {
        const int a = entry.row_place[l];
        const int b = entry.column_place[l];
        effect_slopes_[a] -= value * effects_[b];
        if (a != b) effect_slopes_[b] -= value * effects_[a];
      }
    }
  }
  return 0.5 * dot(length(effects_), effects_.data(), effect_slopes_.data());
}

FamilySum MixedModel::likelihood(bool scored) {
  const Likelihood& given = shared_->parts.likelihood;
  const Family& family = given.family;
  FamilySum sum{0.0, 0.0};
  if (family.shape_terms != nullptr) sum = family.shape_terms(given.tally, shape_.value);
  Index first = 0;
  for (const RegressionRows& tile : shared_->tiles.all()) {
    double* const eta = predictors(tile, first);
    const FamilySum part =
        family.rows({tile.count, tile.response, tile.weight, shape_.value, eta, nullptr});
    sum = {sum.value + part.value, sum.shape_slope + part.shape_slope};
    if (scored) {
      simd().cross(tile.padded(), tile.predictors, 1, tile.design, {eta, 0},
                   {parameter_slopes_.data(), tile.predictors}, false);
      for (const Shared::Column& column : shared_->columns) {
        const double* const values = column.values + first;
        const int* const place = column.place.data() + first;
        for (Index i = 0; i < tile.count; ++i) effect_slopes_[place[i]] += values[i] * eta[i];
      }
    }
    first += tile.count;
  }
  return sum;
}

void MixedModel::reverse_pass(double shape_slope, double* score) {
  const SparseCholesky& cholesky = shared_->cholesky;
  const SparsePattern& pattern = cholesky.pattern();
  const Linearisation& linear = shared_->parts.linearisation;
  const Index size = pattern.size();
  // The slopes pass back through the two solves: from b to z, and from z to the pull.
  double* const slopes = effect_slopes_.data();
  cholesky.solve_lower(factor_.data(), slopes);
  for (Index i = 0; i < size; ++i) score[leading() + i] = slopes[pattern.place[i]];
  for (Index j = 0; j < size; ++j) {
    for (int p = pattern.start[j]; p < pattern.start[j + 1]; ++p) {
      factor_slopes_[p] = -effects_[pattern.row[p]] * slopes[j];
    }
    factor_slopes_[pattern.start[j]] -= 1.0 / factor_[pattern.start[j]];
  }
  cholesky.solve_upper(factor_.data(), slopes);
  for (Index j = 0; j < size; ++j) {
    for (int p = pattern.start[j]; p < pattern.start[j + 1]; ++p) {
      factor_slopes_[p] -= slopes[pattern.row[p]] * solved_[j];
    }
  }
  cholesky.reverse(factor_.data(), factor_slopes_.data());

  for (Index j = 0; j < shared_->coefficients; ++j) {
    parameter_slopes_[j] -= weight_.value * dot(size, &linear.crossed[(j + 1) * size], slopes);
  }
  if (shared_->has_shape) {
    const double in_weight = dot(pattern.entries(), linear.gram.data(), factor_slopes_.data()) +
                             dot(size, pull_.data(), slopes);
    parameter_slopes_.back() +=
        shape_slope * shape_.log_slope + in_weight * weight_.value * weight_.log_slope;
  }
  add_covariance_scores();
  for (Index k = 0; k < length(warped_); ++k) {
    double& slope = parameter_slopes_[shared_->coefficients + k];
    slope = slope * warped_[k].slope + warped_[k].bend / warped_[k].slope;
  }
  std::fill_n(score, leading(), 0.0);
  simd().cross(leading(), leading(), 1, shared_->parts.scale, {parameter_slopes_.data(), 0},
               {score, leading()}, false);
}

void MixedModel::add_covariance_scores() {
  double* sds = parameter_slopes_.data() + shared_->coefficients;
  double* pairs = sds + shared_->sds;
  for (Index t = 0; t < length(covariances_); ++t) {
    GroupCovariance& covariance = covariances_[t];
    const Index size = covariance.size();
    block_.resize(size * size);
    for (const Shared::PrecisionEntry& entry : shared_->entries[t]) {
      double in_factor = 0.0;
      double products = 0.0;
      for (Index l = 0; l < length(entry.position); ++l) {
        in_factor += factor_slopes_[entry.position[l]];
        products += effects_[entry.row_place[l]] * effects_[entry.column_place[l]];
      }
      // An entry below the diagonal stands for its mirror image too.
      const double slope = (entry.row == entry.column ? 1.0 : 0.5) * in_factor - 0.5 * products;
      block_[entry.row * size + entry.column] = block_[entry.column * size + entry.row] = slope;
    }
    covariance.add_scores(block_, static_cast<double>(shared_->parts.terms[t].levels), sds, pairs);
    sds += size;
    pairs += covariance.pairs();
  }
}

}  // namespace vrmcmc
