// The layout of a mixed model, and the way from its coordinates to its variables.
#include <cmath>
#include <utility>

#include "model/mixed_shared.h"

namespace vrmcmc {

std::vector<std::vector<int>> touched_effects(const std::vector<GroupTerm>& terms, Index rows) {
  std::vector<std::vector<int>> touched;
  int before = 0;
  for (const GroupTerm& term : terms) {
    for (Index k = 0; k < length(term.sd_means); ++k, before += static_cast<int>(term.levels)) {
      std::vector<int>& effects = touched.emplace_back(term.level, term.level + rows);
      for (int& effect : effects) effect += before - 1;
    }
  }
  return touched;
}

MixedModel::Shared::Shared(MixedParts given)
    : parts(std::move(given)),
      coefficients(parts.likelihood.rows.predictors),
      has_shape(parts.prior.shape_rate > 0.0),
      tiles(parts.likelihood.rows),
      cholesky(std::move(parts.pattern)) {
  const SparsePattern& pattern = cholesky.pattern();
  auto touched = touched_effects(parts.terms, parts.likelihood.rows.count);
  const int* places = pattern.place.data();
  for (const GroupTerm& term : parts.terms) {
    const Index size = length(term.sd_means);
    std::vector<PrecisionEntry>& own = entries.emplace_back();
    for (Index i = 0; i < size; ++i) {
      columns.push_back({term.design[i], std::move(touched[sds + i])});
      for (int& effect : columns.back().place) effect = pattern.place[effect];
      for (Index j = 0; j <= i; ++j) {
        PrecisionEntry entry{i, j, places + i * term.levels, places + j * term.levels, {}};
        for (Index l = 0; l < term.levels; ++l) {
          entry.position.push_back(pattern.position(entry.row_place[l], entry.column_place[l]));
        }
        own.push_back(std::move(entry));
      }
    }
    places += size * term.levels;
    sds += size;
    pairs += size * (size - 1) / 2;
  }
}

MixedModel::MixedModel(MixedParts parts)
    : shared_(std::make_shared<const Shared>(std::move(parts))),
      coefficients_prior_(coefficients_prior(shared_->parts.prior)),
      coefficient_adjustment_(shared_->leading() - shared_->coefficients, shared_->coefficients,
                              shared_->parts.coefficient_adjustment),
      effect_adjustment_(shared_->leading(), shared_->cholesky.pattern().size(),
                         shared_->parts.effect_adjustment),
      shape_{shared_->parts.prior.fixed_shape, 0.0},
      warped_(shared_->parts.warps.size()),
      whitened_(zeros(shared_->leading())),
      parameters_(whitened_),
      parameter_slopes_(parameters_),
      factor_(zeros(shared_->cholesky.pattern().entries())),
      factor_slopes_(factor_),
      pull_(zeros(shared_->cholesky.pattern().size())),
      solved_(pull_),
      effects_(pull_),
      effect_slopes_(pull_) {
  for (const GroupTerm& term : shared_->parts.terms) covariances_.emplace_back(term.sd_means);
}

double MixedModel::set_parameters(const double* x) {
  const MixedParts& parts = shared_->parts;
  double log_density = coefficient_adjustment_.set(x + shared_->coefficients);
  for (Index i = 0; i < leading(); ++i) {
    whitened_[i] = i < shared_->coefficients ? coefficient_adjustment_.forward(i, x[i]) : x[i];
  }
  simd().affine(leading(), leading(), parts.centre, parts.scale, whitened_.data(),
                parameters_.data());
  log_density += coefficients_prior_.evaluate(parameters_.data(), parameter_slopes_.data());
  for (Index k = 0; k < length(warped_); ++k) {
    const Index i = shared_->coefficients + k;
    warped_[k] = parts.warps[k].at(parameters_[i]);
    parameters_[i] = warped_[k].value;
    log_density += std::log(warped_[k].slope) - 0.5 * parameters_[i] * parameters_[i];
    parameter_slopes_[i] = -parameters_[i];
  }
  const double* sds = parameters_.data() + shared_->coefficients;
  const double* pairs = sds + shared_->sds;
  for (Index t = 0; t < length(covariances_); ++t) {
    GroupCovariance& covariance = covariances_[t];
    log_density += covariance.set(sds, pairs);
    log_density -= static_cast<double>(parts.terms[t].levels) * covariance.log_det();
    sds += covariance.size();
    pairs += covariance.pairs();
  }
  if (!shared_->has_shape) return log_density;
  shape_ = exponential_scale(parameters_.back(), 1.0 / parts.prior.shape_rate);
  // A power below one is that of a variance which has a constant part, as a count's has.
  const double power = std::max(parts.linearisation.power, 1.0);
  const double share = std::min(parts.linearisation.power, 1.0);
  const double varying = share * std::pow(shape_.value / parts.linearisation.shape, power);
  weight_.value = 1.0 / (1.0 - share + varying);
  weight_.log_slope = -power * varying * weight_.value * shape_.log_slope;
  return log_density;
}

double MixedModel::set_factor(const double* x) {
  const Linearisation& linear = shared_->parts.linearisation;
  const Index size = length(effects_);
  for (Index p = 0; p < length(factor_); ++p) factor_[p] = weight_.value * linear.gram[p];
  for (Index t = 0; t < length(covariances_); ++t) {
    const GroupCovariance& covariance = covariances_[t];
    for (const Shared::PrecisionEntry& entry : shared_->entries[t]) {
      const double value = covariance.precision()[entry.row * covariance.size() + entry.column];
      for (const int position : entry.position) factor_[position] += value;
    }
  }
  const double log_det = shared_->cholesky.factor(factor_.data());
  const ConstPanel crossed{linear.crossed.data(), size};
  std::copy_n(crossed[0], size, pull_.data());
  for (Index j = 0; j < shared_->coefficients; ++j) {
    simd().add_scaled(size, -parameters_[j], crossed[j + 1], pull_.data());
  }
  for (Index i = 0; i < size; ++i) solved_[i] = weight_.value * pull_[i];
  shared_->cholesky.solve_lower(factor_.data(), solved_.data());
  return effect_adjustment_.set(x) - log_det;
}

void MixedModel::set_effects(const double* u) {
  const std::vector<int>& place = shared_->cholesky.pattern().place;
  for (Index i = 0; i < length(place); ++i) {
    effects_[place[i]] = solved_[place[i]] + effect_adjustment_.forward(i, u[i]);
  }
  shared_->cholesky.solve_upper(factor_.data(), effects_.data());
}

double* MixedModel::predictors(const RegressionRows& tile, Index first) {
  double* const eta = rows_.panel()[0];
  simd().affine(tile.padded(), tile.predictors, tile.offset, tile.design, parameters_.data(), eta);
  for (const Shared::Column& column : shared_->columns) {
    const double* const values = column.values + first;
    const int* const place = column.place.data() + first;
    for (Index i = 0; i < tile.count; ++i) eta[i] += values[i] * effects_[place[i]];
  }
  return eta;
}

void MixedModel::write_variables(const double* x, bool with_effects, double* variables) {
  set_parameters(x);
  double* sds = std::copy_n(parameters_.data(), shared_->coefficients, variables);
  double* pairs = sds + shared_->sds;
  for (const GroupCovariance& covariance : covariances_) {
    covariance.write(sds, pairs);
    sds += covariance.size();
    pairs += covariance.pairs();
  }
  if (shared_->has_shape) *pairs = shape_.value;
  if (!with_effects) return;
  set_factor(x);
  set_effects(x + leading());
  double* next = variables + leading();
  for (const int place : shared_->cholesky.pattern().place) *next++ = effects_[place];
}

void MixedModel::standardise(double* x) {
  coefficient_adjustment_.set(x + shared_->coefficients);
  for (Index i = 0; i < shared_->coefficients; ++i)
    x[i] = coefficient_adjustment_.backward(i, x[i]);
  set_parameters(x);
  set_factor(x);
  double* const z = x + leading();
  const std::vector<int>& place = shared_->cholesky.pattern().place;
  for (Index i = 0; i < length(place); ++i) effects_[place[i]] = z[i];
  shared_->cholesky.multiply_upper(factor_.data(), effects_.data());
  for (Index i = 0; i < length(place); ++i) {
    z[i] = effect_adjustment_.backward(i, effects_[place[i]] - solved_[place[i]]);
  }
}

}  // namespace vrmcmc
