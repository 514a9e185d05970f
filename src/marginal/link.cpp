#include "marginal/link.h"

#include <cmath>
#include <limits>

namespace vrmcmc {
namespace {

// In standard deviations of u. Nodes that crowd would pass their rounding on to the slope.
constexpr double kNodeGap = 0.03;

}  // namespace

Link::Link(Index size, const double* u, const double* values, const int* order)
    : misfit_(std::numeric_limits<double>::quiet_NaN()) {
  const auto u_of = [=](Index rank) { return u[order[rank] - 1]; };
  std::vector<Index> ranks{0};
  for (Index i = 1; i < size; ++i) {
    if (u_of(i) > u_of(ranks.back()) + kNodeGap) ranks.push_back(i);
  }
  if (ranks.size() < 5) return;
  ranks.back() = size - 1;
  for (const Index rank : ranks) {
    u_.push_back(u_of(rank));
    values_.push_back(values[order[rank] - 1]);
  }

  double total = 0.0;
  for (Index gap = 0; gap + 1 < length(ranks); ++gap) {
    const Piece cubic = piece(gap);
    double missed = 0.0;
    for (Index i = ranks[gap]; i < ranks[gap + 1]; ++i) {
      missed += std::abs(cubic.at(u_of(i)).value - values[order[i] - 1]);
    }
    total += missed * std::abs(u_[gap + 1] - u_[gap]) / (values_[gap + 1] - values_[gap]);
  }
  if (u_.back() > u_.end()[-2]) misfit_ = total / static_cast<double>(size);
}

Link::Piece Link::piece(Index gap) const {
  const Index first = std::clamp<Index>(gap - 1, 0, length(u_) - 4);
  Piece cubic{};
  std::copy_n(&u_[first], 4, cubic.u.begin());
  std::copy_n(&values_[first], 4, cubic.differences.begin());
  for (Index level = 1; level < 4; ++level) {
    for (Index k = 3; k >= level; --k) {
      cubic.differences[k] =
          (cubic.differences[k] - cubic.differences[k - 1]) / (cubic.u[k] - cubic.u[k - level]);
    }
  }
  return cubic;
}

Link::Point Link::Piece::at(double point) const {
  Point found{differences[3], 0.0};
  for (Index k = 2; k >= 0; --k) {
    found = {differences[k] + found.value * (point - u[k]),
             found.value + found.slope * (point - u[k])};
  }
  return found;
}

// The outermost gaps share their neighbours' cubics.
Index Link::gap_at(double u) const {
  return std::upper_bound(u_.begin() + 2, u_.end() - 2, u) - u_.begin() - 1;
}

Link::Point Link::at(double u) const { return piece(gap_at(u)).at(u); }

double Link::error(double u) const {
  const Index gap = gap_at(u);
  const Point own = at(u);
  const Point other = piece(2 * gap + 2 < length(u_) ? gap + 1 : gap - 1).at(u);
  return std::abs((own.value - other.value) / own.slope);
}

double Link::inverse(double value) const {
  const Index gap =
      std::upper_bound(values_.begin() + 1, values_.end() - 1, value) - values_.begin() - 1;
  const Piece cubic = piece(gap);
  double low = u_[gap];
  double high = u_[gap + 1];
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = 0.5 * (low + high);
    (cubic.at(middle).value < value ? low : high) = middle;
  }
  return 0.5 * (low + high);
}

}  // namespace vrmcmc
