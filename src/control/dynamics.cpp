#include "control/dynamics.h"

#include <cmath>

namespace vrmcmc {

Dynamics::Dynamics(const Record& record, const Axes& axes)
    : record_(record),
      axes_(axes),
      centred_(record.dim),
      points_(dim()),
      drift_(dim()),
      noise_(record.noise_dim),
      mean_(dim()),
      loading_(record.diagonal_diffusion ? dim() : dim() * record.noise_dim),
      covariance_(record.diagonal_diffusion ? dim() : dim() * dim()),
      proposal_(dim()),
      scalars_(3) {}

ConstPanel Dynamics::points(const Rows& rows, Index later) {
  const ConstPanel state = record_.state.from(row(rows) + later, 0);
  const Panel centred = centred_.panel();
  for (Index j = 0; j < record_.dim; ++j) {
    simd().shift(rows.count, -axes_.centre[j], state[j], centred[j]);
  }
  fill_panel(rows.count, dim(), 0.0, points_.panel());
  axes_.map.add_to(rows.count, centred, points_.panel());
  return points_.panel();
}

ConstPanel Dynamics::drift(const Rows& rows) {
  fill_panel(rows.count, dim(), 0.0, drift_.panel());
  axes_.drift_map.add_to(rows.count, record_.drift.from(row(rows), 0), drift_.panel());
  return drift_.panel();
}

const double* Dynamics::steps(const Rows& rows) {
  if (record_.scheduled) return record_.step + record_.lead + rows.first;
  std::fill_n(scalars_.panel()[0], rows.count, record_.step[0]);
  return scalars_.panel()[0];
}

ConstPanel Dynamics::noise(const Rows& rows) {
  if (record_.noise.data != nullptr) return record_.noise.from(row(rows), 0);
  const ConstPanel state = record_.state.from(row(rows), 0);
  const double* const step = steps(rows);
  const Panel noise = noise_.panel();
  copy_panel(rows.count, record_.dim, state.from(1, 0), noise);
  add_panel(rows.count, record_.dim, -1.0, state, noise);
  for (Index j = 0; j < record_.dim; ++j) {
    simd().add_product(rows.count, -0.5, step, record_.drift[j] + row(rows), noise[j]);
  }
  double* const inverse_root = scalars_.panel()[1];
  for (Index i = 0; i < rows.count; ++i) inverse_root[i] = 1.0 / std::sqrt(step[i]);
  scale_rows(rows.count, record_.dim, inverse_root, noise);
  return noise;
}

ConstPanel Dynamics::mean(const Rows& rows) {
  const Panel mean = mean_.panel();
  copy_panel(rows.count, dim(), points(rows), mean);
  if (!record_.moves_with_drift) return mean;
  const ConstPanel speed = drift(rows);
  const double* const step = steps(rows);
  for (Index j = 0; j < dim(); ++j) simd().add_product(rows.count, 1.0, step, speed[j], mean[j]);
  return mean;
}

MatrixField Dynamics::loading(const Rows& rows, bool stepped) {
  const bool diagonal = record_.diagonal_diffusion;
  const Index width = diagonal ? dim() : record_.noise_dim;
  const Index entries = diagonal ? dim() : dim() * width;
  const Panel loading = loading_.panel();
  for (Index j = 0; j < entries; ++j) {
    std::fill_n(loading[j], rows.count, axes_.noise_scale[j % dim()]);
    if (record_.diffusion.data == nullptr) continue;
    simd().multiply(rows.count, record_.diffusion[j] + row(rows), loading[j], loading[j]);
  }
  if (stepped) {
    const double* const step = steps(rows);
    double* const root = scalars_.panel()[1];
    std::fill_n(root, rows.count, std::sqrt(record_.noise_share * step[0]));
    for (Index i = 1; record_.scheduled && i < rows.count; ++i) root[i] = std::sqrt(step[i]);
    scale_rows(rows.count, entries, root, loading);
  }
  return {loading, dim(), width, diagonal};
}

MatrixField Dynamics::covariance(const Rows& rows, bool stepped) {
  const MatrixField root = loading(rows, stepped);
  const Panel covariance = covariance_.panel();
  if (root.diagonal) {
    for (Index j = 0; j < dim(); ++j) {
      simd().multiply(rows.count, root.at(j, j), root.at(j, j), covariance[j]);
    }
  } else {
    fill_panel(rows.count, dim() * dim(), 0.0, covariance);
    for (Index j = 0; j < dim() * dim(); ++j) {
      for (Index k = 0; k < root.width; ++k) {
        simd().add_product(rows.count, 1.0, root.at(j % dim(), k), root.at(j / dim(), k),
                           covariance[j]);
      }
    }
  }
  return {covariance, dim(), dim(), root.diagonal};
}

ConstPanel Dynamics::proposal(const Rows& rows) {
  if (record_.log_ratio == nullptr) return points(rows, 1);
  const Panel proposal = proposal_.panel();
  copy_panel(rows.count, dim(), mean(rows), proposal);
  const MatrixField root = loading(rows, true);
  const ConstPanel standard = noise(rows);
  for (Index j = 0; j < dim(); ++j) {
    simd().add_product(rows.count, 1.0, root.at(j, j), standard[j], proposal[j]);
  }
  return proposal;
}

const double* Dynamics::acceptance(const Rows& rows) {
  double* const chance = scalars_.panel()[2];
  for (Index i = 0; i < rows.count; ++i) {
    chance[i] =
        record_.log_ratio == nullptr ? 0.0 : std::min(record_.log_ratio[row(rows) + i], 0.0);
  }
  simd().exp_negative(rows.count, chance);
  return chance;
}

}  // namespace vrmcmc
