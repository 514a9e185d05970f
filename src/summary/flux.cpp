#include <array>
#include <cmath>
#include <tuple>
#include <utility>

#include "summary/summary.h"

namespace vrmcmc {
namespace {

constexpr Index kKnots = 9;
constexpr Index kBins = kKnots + 1;
constexpr Index kTailKnots = 3;
constexpr Index kBatches = 64;
constexpr Index kKnotSample = 4000;
constexpr std::array<double, kKnots> kLevels{0.005, 0.025, 0.1, 0.3, 0.5, 0.7, 0.9, 0.975, 0.995};

// Over the draws between two knots: the weight, and the weighted sums of s and of x s.
struct Bin {
  double mass = 0.0;
  double score = 0.0;
  double moment = 0.0;

  // The sum of phi' + phi s, for phi = slope (x - root).
  double flux(double slope, double root) const { return slope * (mass + moment - root * score); }
};
using Bins = std::array<Bin, kBins>;
using Knots = std::array<double, kKnots>;

Knots find_knots(Index size, const double* x) {
  std::vector<double> sample;
  for (Index i = 0; i < size; i += (size + kKnotSample - 1) / kKnotSample) sample.push_back(x[i]);
  Knots knots{};
  auto from = sample.begin();
  for (Index k = 0; k < kKnots; ++k) {
    const auto at =
        sample.begin() + std::lround(kLevels[k] * static_cast<double>(sample.size() - 1));
    std::nth_element(from, at, sample.end());
    knots[k] = *at;
    from = at;
  }
  return knots;
}

// The variance of a total, from its batches and their neighbours.
double variance_of_total(const std::array<double, kBatches>& sums) {
  double mean = 0.0;
  for (const double sum : sums) mean += sum / kBatches;
  double square = 0.0;
  double neighbours = 0.0;
  for (Index b = 0; b < kBatches; ++b) {
    square += std::pow(sums[b] - mean, 2);
    if (b > 0) neighbours += (sums[b] - mean) * (sums[b - 1] - mean);
  }
  return square + 2.0 * std::max(neighbours, 0.0);
}

// `of` gives a batch's flux and its sum of |phi'|. Draws that are missing by chance take their
// share of the flux's variance with them, so the variance of the second is a floor.
template <typename Field>
double standard_score(const std::vector<Bins>& batches, const Field& of) {
  std::array<double, kBatches> flux{};
  std::array<double, kBatches> size{};
  double total = 0.0;
  for (Index b = 0; b < kBatches; ++b) {
    std::tie(flux[b], size[b]) = of(batches[b]);
    total += flux[b];
  }
  const double variance = std::max(variance_of_total(flux), variance_of_total(size));
  return variance > 0.0 ? std::abs(total) / std::sqrt(variance) : 0.0;
}

}  // namespace

Flux largest_flux(Index size, const double* x, const double* score, const double* weight) {
  Knots knots = find_knots(size, x);
  const double centre = knots[kKnots / 2];
  for (double& knot : knots) knot -= centre;
  std::vector<Bins> batches(kBatches);
  for (Index b = 0; b < kBatches; ++b) {
    for (Index i = b * size / kBatches; i < (b + 1) * size / kBatches; ++i) {
      const double gap = x[i] - centre;
      Index place = 0;
      for (const double knot : knots) place += static_cast<Index>(gap > knot);
      const double w = weight != nullptr ? weight[i] : 1.0;
      Bin& bin = batches[b][place];
      bin.mass += w;
      bin.score += w * score[i];
      bin.moment += w * score[i] * gap;
    }
  }

  Flux largest{0.0, 0};
  const auto consider = [&](double found, int side) {
    if (found > largest.standard_score) largest = {found, side};
  };
  for (Index k = 0; k < kTailKnots; ++k) {
    for (const int side : {-1, 1}) {
      const Index knot = side < 0 ? k : kKnots - 1 - k;
      const auto ramp = [&](const Bins& bins) {
        std::pair<double, double> sums{0.0, 0.0};
        for (Index i = 0; i <= k; ++i) {
          const Bin& bin = bins[side < 0 ? i : kBins - 1 - i];
          sums = {sums.first + bin.flux(side, knots[knot]), sums.second + bin.mass};
        }
        return sums;
      };
      consider(standard_score(batches, ramp), side);
    }
  }
  for (Index k = kTailKnots - 1; k <= kKnots - kTailKnots; ++k) {
    if (knots[k - 1] == knots[k] || knots[k] == knots[k + 1]) continue;
    const double up = 1.0 / (knots[k] - knots[k - 1]);
    const double down = 1.0 / (knots[k + 1] - knots[k]);
    const auto tent = [&](const Bins& bins) {
      return std::pair{bins[k].flux(up, knots[k - 1]) + bins[k + 1].flux(-down, knots[k + 1]),
                       up * bins[k].mass + down * bins[k + 1].mass};
    };
    consider(standard_score(batches, tent), 0);
  }
  return largest;
}

}  // namespace vrmcmc
