// Linearising a mixed model's likelihood. Slopes and curvatures are averaged over the effects' own
// spread, so that z is centred on their mean, which for a skewed law is not its mode.
#include <cmath>

#include "model/mixed_shared.h"

namespace vrmcmc {
namespace {

// The curvature is taken again at so many times the shape, to see how it falls.
constexpr double kOtherShape = 1.25;

// Means over the points, for each row; the linear predictor's is without the offset.
struct RowMeans {
  std::vector<double> eta;
  std::vector<double> slope;
  std::vector<double> weight;
  double total_weight = 0.0;
  double other_total = 0.0;
};

// `eta` is followed by two columns of scratch space.
void add_rows(const Family& family, const RegressionRows& tile, double shape, Panel eta,
              Index first, double share, RowMeans& means) {
  for (Index i = 0; i < tile.count; ++i) {
    means.eta[first + i] += share * (eta[0][i] - tile.offset[i]);
  }
  std::copy_n(eta[0], tile.padded(), eta[1]);
  family.rows({tile.count, tile.response, tile.weight, shape, eta[0], eta[2]});
  for (Index i = 0; i < tile.count; ++i) {
    means.slope[first + i] += share * eta[0][i];
    means.weight[first + i] += share * eta[2][i];
    means.total_weight += eta[2][i];
  }
  family.rows({tile.count, tile.response, tile.weight, kOtherShape * shape, eta[1], eta[2]});
  for (Index i = 0; i < tile.count; ++i) means.other_total += eta[2][i];
}

}  // namespace

Linearisation MixedModel::linearise(ConstPanel points, Index count, double step) {
  const Likelihood& given = shared_->parts.likelihood;
  const Index rows = given.rows.count;
  RowMeans means{zeros(rows), zeros(rows), zeros(rows)};
  set_parameters(points[0]);
  set_factor(points[0]);
  for (Index m = 0; m < count; ++m) {
    set_effects(points[m] + leading());
    Index first = 0;
    for (const RegressionRows& tile : shared_->tiles.all()) {
      predictors(tile, first);
      add_rows(given.family, tile, shape_.value, rows_.panel(), first,
               1.0 / static_cast<double>(count), means);
      first += tile.count;
    }
  }

  Linearisation next = shared_->parts.linearisation;
  for (double& entry : next.gram) entry *= (1.0 - step) * weight_.value;
  for (double& entry : next.crossed) entry *= (1.0 - step) * weight_.value;
  next.shape = shape_.value;
  next.power =
      std::fmax(std::log(means.total_weight / means.other_total), 0.0) / std::log(kOtherShape);
  const Panel crossed{next.crossed.data(), length(effects_)};
  const std::vector<Shared::Column>& columns = shared_->columns;
  for (Index i = 0; i < rows; ++i) {
    for (Index a = 0; a < length(columns); ++a) {
      const int place = columns[a].place[i];
      const double value = step * columns[a].values[i];
      const double weighted = value * means.weight[i];
      crossed[0][place] += weighted * means.eta[i] + value * means.slope[i];
      for (Index j = 0; j < shared_->coefficients; ++j) {
        crossed[j + 1][place] += weighted * given.rows.design[j][i];
      }
      for (Index b = 0; b <= a; ++b) {
        next.gram[shared_->cholesky.pattern().position(place, columns[b].place[i])] +=
            weighted * columns[b].values[i];
      }
    }
  }
  return next;
}

}  // namespace vrmcmc
