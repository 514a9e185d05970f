#include "marginal/law.h"

#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace vrmcmc {
namespace {

// On pieces this short, in standard deviations and in change of log density, the rule that uses
// both ends' slopes is good to ten digits.
constexpr double kLongestPiece = 0.02;
constexpr double kMostPieces = 1000.0;
// In units of log density, how far past the draws a quantile is sought: a double ends there.
constexpr double kDeepest = 700.0;
constexpr double kRootTolerance = 1e-11;
constexpr double kRootHalfPi = 1.2533141373155003;

}  // namespace

MarginalLaw::MarginalLaw(const MarginalDraws& draws, Spline score)
    : draws_(draws), score_(std::move(score)) {
  log_top_ = -std::numeric_limits<double>::infinity();
  for (const double knot : score_.knots()) log_top_ = std::max(log_top_, score_.at(knot).integral);
  nodes_.reserve(draws.size);
  for (Index i = 0; i < draws.size; ++i) {
    const double u = draws.u[draws.order[i] - 1];
    const bool repeated = i > 0 && u <= nodes_.back().u;
    Node node = repeated ? nodes_.back() : node_at(u);
    // For now, `above` holds the mass since the draw before.
    node.above = repeated ? 0.0 : i > 0 ? mass_between(nodes_.back(), node) : mass_beyond(node, -1);
    node.below = node.above + (i > 0 ? nodes_.back().below : 0.0);
    nodes_.push_back(node);
  }
  total_ = mass_beyond(nodes_.back(), 1);
  for (Index i = draws.size - 1; i >= 0; --i) total_ += std::exchange(nodes_[i].above, total_);

  const double weights = draws.weight != nullptr
                             ? std::accumulate(draws.weight, draws.weight + draws.size, 0.0)
                             : static_cast<double>(draws.size);
  const auto term = [&](Index i) {
    const double weight = draws.weight != nullptr ? draws.weight[draws.order[i] - 1] : 1.0;
    return weight > 0.0 ? weight * residual(i) / (weights * nodes_[i].density) : 0.0;
  };
  double sum = 0.0;
  for (Index i = 0; i < draws.size; ++i) nodes_[i].low_sum = sum += term(i) * nodes_[i].below;
  sum = 0.0;
  for (Index i = draws.size - 1; i >= 0; --i) {
    nodes_[i].high_sum = sum;
    sum += term(i) * nodes_[i].above;
  }
  whole_high_sum_ = sum;
}

MarginalLaw::Node MarginalLaw::node_at(double u) const {
  const Spline::Point point = score_.at(u);
  return {u, std::exp(point.integral - log_top_), point.value, 0.0, 0.0, 0.0, 0.0};
}

double MarginalLaw::mass_between(const Node& from, const Node& to) const {
  const double gap = to.u - from.u;
  const double reach = gap * std::max({1.0, std::abs(from.score), std::abs(to.score)});
  const double pieces =
      reach > kLongestPiece ? std::min(std::ceil(reach / kLongestPiece), kMostPieces) : 1.0;
  const double width = gap / pieces;
  double sum = 0.5 * (from.density + to.density);
  for (Index k = 1; k < static_cast<Index>(pieces); ++k) {
    sum += node_at(from.u + static_cast<double>(k) * width).density;
  }
  return width * (sum + width / 12.0 * (from.density * from.score - to.density * to.score));
}

// Past the draws, q falls off as a Gaussian where its score keeps growing, and else as a power:
// never so slowly that it could hold far more mass than a sample can have missed.
double MarginalLaw::mass_beyond(const Node& end, int side) const {
  const double rate = tail_rate(end, side);
  const double bend = -score_.at(end.u).slope;
  const double ratio = rate / std::sqrt(2.0 * bend);
  if (!(ratio < 20.0)) return end.density / (rate * std::max(0.5, 1.0 + bend / (rate * rate)));
  return end.density * kRootHalfPi / std::sqrt(bend) * std::exp(ratio * ratio) * std::erfc(ratio);
}

double MarginalLaw::tail_rate(const Node& end, int side) const {
  const double knot = side < 0 ? score_.knots().front() : score_.knots().back();
  return std::max(-side * end.score, 1.0 / (1.0 + std::abs(end.u - knot)));
}

// The slope of the score is taken to be off, past the draws, by as much as it last turned. That
// changes the log density by half the turn times the squared distance from the outermost draw. Out
// to a point beyond that draw, the score also keeps the error that it gathered since the last knot.
double MarginalLaw::error_beyond(const Node& node, int side) const {
  const Node& end = side < 0 ? nodes_.front() : nodes_.back();
  const Node& from = side * (node.u - end.u) > 0.0 ? node : end;
  const std::vector<double>& knots = score_.knots();
  const double inner = side < 0 ? knots[1] : knots[knots.size() - 2];
  const double turn = std::abs(score_.at(end.u).slope - score_.at(inner).slope);
  const double excess = 1.0 / tail_rate(from, side);
  const double past = std::abs(from.u - end.u);
  const double straight = std::abs(end.u - (side < 0 ? knots.front() : knots.back()));
  const double square = std::pow(past + excess, 2) + excess * excess + 2.0 * straight * past;
  return std::min(1.0, 0.5 * turn * square) * (side < 0 ? from.below : from.above) / total_;
}

std::pair<MarginalLaw::Node, Index> MarginalLaw::locate(double t) const {
  const auto after = std::upper_bound(nodes_.begin(), nodes_.end(), t,
                                      [](double u, const Node& node) { return u < node.u; });
  Node node = node_at(t);
  if (after == nodes_.begin()) {
    node.below = mass_beyond(node, -1);
    node.above = total_ - node.below;
    node.high_sum = whole_high_sum_;
  } else {
    const Node& before = after[-1];
    node.above =
        after == nodes_.end() ? mass_beyond(node, 1) : before.above - mass_between(before, node);
    node.below = before.below + (before.above - node.above);
    node.low_sum = before.low_sum;
    node.high_sum = before.high_sum;
  }
  return {node, after - nodes_.begin()};
}

double MarginalLaw::cdf_at(const Node& node) const {
  return (node.below * (1.0 - node.high_sum) - node.above * node.low_sum) / total_;
}

double MarginalLaw::density_at(const Node& node) const {
  return node.density / total_ * (1.0 + node.low_sum - node.high_sum);
}

MarginalLaw::Estimate MarginalLaw::at(double t) const {
  const Node node = locate(t).first;
  return {
      cdf_at(node), density_at(node),
      std::hypot(error_beyond(node, -1) * node.above, error_beyond(node, 1) * node.below) / total_};
}

double MarginalLaw::quantile(double probability) const {
  const auto reached = std::find_if(nodes_.begin(), nodes_.end(),
                                    [&](const Node& node) { return cdf_at(node) >= probability; });
  if (reached == nodes_.begin() || reached == nodes_.end()) {
    const int side = reached == nodes_.begin() ? -1 : 1;
    const Node& end = side < 0 ? nodes_.front() : nodes_.back();
    // Only a Gaussian tail can be followed past the draws.
    const double bend = -score_.at(end.u).slope;
    if (!(bend > 0.0 && side * end.score < 0.0)) return std::numeric_limits<double>::quiet_NaN();
    return search(probability, end.u, end.u + side * kDeepest / tail_rate(end, side));
  }
  return search(probability, reached[-1].u, reached->u);
}

double MarginalLaw::search(double probability, double one_end, double other_end) const {
  double low = std::min(one_end, other_end);
  double high = std::max(one_end, other_end);
  // Newton's steps, or halving where they would leave the bracket.
  double t = 0.5 * (low + high);
  for (int round = 0; round < 60 && high - low > kRootTolerance; ++round) {
    const Node node = locate(t).first;
    const double excess = cdf_at(node) - probability;
    (excess < 0.0 ? low : high) = t;
    const double step = excess / density_at(node);
    if (std::abs(step) < kRootTolerance) return t - step;
    t = t - step > low && t - step < high && round % 8 != 7 ? t - step : 0.5 * (low + high);
  }
  return t;
}

void MarginalLaw::corrected_indicator(double t, double* out) const {
  const auto [at_t, count] = locate(t);
  for (Index i = 0; i < draws_.size; ++i) {
    const Node& node = nodes_[i];
    const double product = i < count ? node.below * at_t.above : node.above * at_t.below;
    out[draws_.order[i] - 1] = (at_t.below - product / node.density * residual(i)) / total_;
  }
}

}  // namespace vrmcmc
