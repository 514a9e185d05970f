#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>

#include "summary/summary.h"

namespace vrmcmc {
namespace {

constexpr Index kMostLags = 192;
constexpr Index kLagGroup = 6;
constexpr Index kMerge = 8;

// Sums of products at lags `first` to first + kLagGroup - 1.
std::array<double, kLagGroup> lagged_products(const Series& series, Index first) {
  std::array<double, kLagGroup> sums{};
  const Index shared = std::max<Index>(0, series.n - first - kLagGroup);
  for (Index chain = 0; chain < series.chains && first < series.n; ++chain) {
    const double* const x = series.values + chain * series.n;
    if (shared > 0)
      simd().cross(shared, 1, kLagGroup, {x, 0}, {x + first, 1}, {sums.data(), 1}, false);
    for (Index k = 0; k < kLagGroup; ++k) {
      for (Index i = shared; i + first + k < series.n; ++i) sums[k] += x[i] * x[i + first + k];
    }
  }
  return sums;
}

// Geyer's (1992) initial monotone sequence; nothing if it has not ended within kMostLags.
std::optional<double> monotone_sum(const Series& series) {
  double total = 0.0;
  double floor = 0.0;
  double previous = std::numeric_limits<double>::infinity();
  for (Index first = 0; first < kMostLags; first += kLagGroup) {
    const std::array<double, kLagGroup> sums = lagged_products(series, first);
    if (first == 0) {
      total = -sums[0];
      floor = 0.25 * sums[0];
    }
    for (Index k = 0; k < kLagGroup; k += 2) {
      previous = std::min(previous, sums[k] + sums[k + 1]);
      if (!(previous > 0.0)) return std::max(total, floor);
      total += 2.0 * previous;
    }
  }
  return std::nullopt;
}

// The sums of each `width` neighbours within a chain.
std::vector<double> merge_neighbours(const Series& series, Index width) {
  const Index each = (series.n + width - 1) / width;
  std::vector<double> sums = zeros(each * series.chains);
  for (Index chain = 0; chain < series.chains; ++chain) {
    const double* const x = series.values + chain * series.n;
    double* const out = &sums[chain * each];
    // A stretch at a time, so that neighbouring additions do not wait for each other.
    for (Index first = 0; first < each; first += kBlockRows) {
      const Index end = std::min((first + kBlockRows) * width, series.n);
      for (Index offset = 0; offset < std::min(width, series.n); ++offset) {
        for (Index i = first * width + offset, k = first; i < end; i += width) out[k++] += x[i];
      }
    }
  }
  return sums;
}

// A slow series has the same total when neighbours are added up, and far fewer lags.
double variance_by_merging(Series series) {
  std::vector<double> merged;
  for (;;) {
    if (const std::optional<double> variance = monotone_sum(series)) return *variance;
    merged = merge_neighbours(series, kMerge);
    series = {merged.data(), length(merged) / series.chains, series.chains};
  }
}

// In several parts, since each comparison would else wait for the last.
double largest_size(Index size, const double* x) {
  std::array<double, 8> parts{};
  Index i = 0;
  for (; i + length(parts) <= size; i += length(parts)) {
    for (Index k = 0; k < length(parts); ++k) parts[k] = std::max(parts[k], std::abs(x[i + k]));
  }
  for (; i < size; ++i) parts[0] = std::max(parts[0], std::abs(x[i]));
  return *std::max_element(parts.begin(), parts.end());
}

}  // namespace

double variance_of_sum(const Series& series) {
  const std::array<double, kLagGroup> sums = lagged_products(series, 0);
  const double correlation = sums[1] / sums[0];
  if (!(correlation < -0.1)) return variance_by_merging(series);
  // An alternating series cancels in Geyer's sum, which then is mostly noise. Filter the
  // alternation out, and undo the filter's gain (Andrews and Monahan 1992).
  std::vector<double> filtered(series.values, series.values + series.size());
  for (Index chain = 0; chain < series.chains; ++chain) {
    const Index start = chain * series.n;
    simd().add_scaled(series.n - 1, -correlation, series.values + start,
                      filtered.data() + start + 1);
  }
  return variance_by_merging({filtered.data(), series.n, series.chains}) /
         std::pow(1.0 - correlation, 2);
}

Moments moments(const Series& series, const double* weight) {
  const double* const x = series.values;
  const double largest = largest_size(series.size(), x);
  if (largest < std::numeric_limits<double>::min()) return {x[0], 0.0};
  // A power of two rescales exactly. Sums about a draw keep the digits that a large mean would
  // take.
  const double unit = std::ldexp(1.0, std::ilogb(largest));
  const double inverse = 1.0 / unit;
  double mean = x[0] * inverse;
  double variance = 0.0;
  std::array<double, kBlockRows> ones{};
  std::array<double, kBlockRows> gap{};
  ones.fill(1.0);
  for (int pass = 0; pass < 2; ++pass) {
    double total = 0.0;
    double sum = 0.0;
    double square = 0.0;
    for (Index first = 0; first < series.size(); first += kBlockRows) {
      const Index count = std::min(kBlockRows, series.size() - first);
      const double* const w = weight != nullptr ? weight + first : ones.data();
      gap.fill(-mean);
      simd().add_scaled(count, inverse, x + first, gap.data());
      total += dot(count, w, ones.data());
      sum += dot(count, w, gap.data());
      simd().multiply(count, gap.data(), gap.data(), gap.data());
      square += dot(count, w, gap.data());
    }
    mean += sum / total;
    variance = square / total;
    if (std::pow(sum / total, 2) <= 0.999 * variance) {
      variance -= std::pow(sum / total, 2);
      break;
    }
  }
  return {mean * unit, std::sqrt(variance) * unit};
}

MeanSummary summarise_mean(const Series& series, const double* weight, Index time, double shape,
                           Index batches, double* batch_sums, std::vector<double>& scratch) {
  const Moments whole = moments(series, weight);
  const Index size = series.size();
  scratch.resize(size);
  simd().shift(size, -whole.mean, series.values, scratch.data());
  if (weight != nullptr) simd().multiply(size, weight, scratch.data(), scratch.data());
  for (Index batch = 0; batch < batches * series.chains; ++batch) {
    batch_sums[batch] = std::reduce(scratch.begin() + batch * series.n / batches,
                                    scratch.begin() + (batch + 1) * series.n / batches);
  }
  const double total =
      weight != nullptr ? std::reduce(weight, weight + size) : static_cast<double>(size);
  const Series centred{scratch.data(), series.n, series.chains};
  std::vector<double> sums = merge_neighbours(centred, time);
  const double seen = variance_of_sum(centred);
  // Where neighbours alternate, they cancel most of a large sum too.
  const double apart = dot(length(sums), sums.data(), sums.data());
  const double unseen = unseen_variance(sums, shape) * (seen < apart ? seen / apart : 1.0);
  return {whole, std::sqrt(seen) / total, std::sqrt(unseen) / total};
}

}  // namespace vrmcmc
