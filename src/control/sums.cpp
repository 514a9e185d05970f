#include "control/sums.h"

#include <array>
#include <cmath>
#include <numeric>
#include <optional>

namespace vrmcmc {
namespace {

constexpr Index kPieceRows = 4 * kBlockRows;

struct Piece {
  Rows rows;
  Index first_batch;
};

// Deals each fold's pieces into `shares` lists, each summed by one task.
std::vector<std::vector<Piece>> deal_pieces(const SumPlan& plan, Index shares) {
  std::vector<std::vector<Piece>> tasks(plan.folds * shares);
  std::vector<Index> dealt(plan.folds, 0);
  Index batch = 0;
  for (const Rows& rows : cut_segments(plan.segments, std::max(kPieceRows, plan.batch))) {
    tasks[rows.fold * shares + dealt[rows.fold]++ % shares].push_back({rows, batch});
    if (plan.batch > 0) batch += (rows.count + plan.batch - 1) / plan.batch;
  }
  return tasks;
}

// Adds the weighted sums over each `batch` of some rows, to consecutive rows of `out`.
void add_batches(Index rows, Index batch, const double* weight, Index columns, ConstPanel values,
                 Panel out) {
  if (batch < 2 * kRowMultiple) {
    for (Index j = 0; j < columns; ++j) {
      for (Index done = 0, k = 0; done < rows; done += batch, ++k) {
        const Index end = std::min(done + batch, rows);
        out[j][k] = std::inner_product(weight + done, weight + end, values[j] + done, out[j][k]);
      }
    }
    return;
  }
  for (Index done = 0; done < rows; done += batch) {
    simd().cross(std::min(batch, rows - done), 1, columns, {weight + done, 0}, values.from(done, 0),
                 out.from(done / batch, 0), false);
  }
}

// Adds some products of two blocks to a fold's sums.
using Products = std::function<void(Index rows, ConstPanel left, ConstPanel right, double* sum)>;

class Accumulator {
 public:
  Accumulator(const Columns* left, const Columns& right, const SumPlan& plan, Panel batches)
      : right_(right),
        plan_(plan),
        batches_(batches),
        left_block_(left != nullptr ? left->size : 0),
        right_block_(right.size) {
    if (left != nullptr) left_ = *left;
  }

  void add(const Piece& piece, const Rows& rows, const Products& products, double* sum) {
    const Panel b = right_block_.panel();
    right_.fill(rows, b);
    std::array<double, kBlockRows> weight{};
    if (plan_.weight == nullptr) {
      weight.fill(1.0);
    } else {
      std::copy_n(plan_.weight + rows.chain * plan_.n + rows.first, rows.count, weight.data());
    }
    if (plan_.batch > 0) {
      add_batches(
          rows.count, plan_.batch, weight.data(), right_.size, b,
          batches_.from(piece.first_batch + (rows.first - piece.rows.first) / plan_.batch, 0));
    }
    if (left_) {
      left_->fill(rows, left_block_.panel());
      if (plan_.weight != nullptr)
        scale_rows(rows.count, left_->size, weight.data(), left_block_.panel());
    } else if (plan_.weight != nullptr) {
      for (double& value : weight) value = std::sqrt(value);
      scale_rows(rows.count, right_.size, weight.data(), b);
    }
    products(rows.count, left_ ? left_block_.panel() : b, b, sum);
  }

 private:
  std::optional<Columns> left_;
  Columns right_;
  const SumPlan& plan_;
  Panel batches_;
  Block left_block_;
  Block right_block_;
};

// Each fold has so many `cells` in `sums`.
void accumulate_folds(const Accumulator& accumulator, const Products& products, Index cells,
                      const SumPlan& plan, Team& team, double* sums) {
  const Index shares = std::max<Index>(1, (cells < 100'000 ? 8 : 2) / plan.folds);
  const std::vector<std::vector<Piece>> tasks = deal_pieces(plan, shares);
  // A fold's first share is summed in place, the others apart.
  std::vector<double> apart = zeros(plan.folds * (shares - 1) * cells);
  const auto sum_of = [&](Index fold, Index share) {
    return share == 0 ? sums + fold * cells : &apart[(fold * (shares - 1) + share - 1) * cells];
  };
  team.run(length(tasks), [&, own = accumulator](Index task) mutable {
    for (const Piece& piece : tasks[task]) {
      for_each_block(piece.rows, [&](const Rows& rows) {
        own.add(piece, rows, products, sum_of(task / shares, task % shares));
        team.checkpoint();
      });
    }
  });
  for (Index fold = 0; fold < plan.folds; ++fold) {
    for (Index share = 1; share < shares; ++share) {
      if (!tasks[fold * shares + share].empty())
        simd().add_scaled(cells, 1.0, sum_of(fold, share), sum_of(fold, 0));
    }
  }
}

}  // namespace

Index count_batches(const SumPlan& plan) {
  return plan.batch > 0 ? length(cut_segments(plan.segments, plan.batch)) : 0;
}

void cross_sums(const Columns* left, Index p, const Columns& right, const SumPlan& plan, Team& team,
                double* sums, Panel batches) {
  const Index cells = p * right.size;
  const auto products = [&](Index rows, ConstPanel a, ConstPanel b, double* sum) {
    simd().cross(rows, p, right.size, a, b, {sum, p}, left == nullptr);
  };
  accumulate_folds({left, right, plan, batches}, products, cells, plan, team, sums);
  for (Index fold = 0; left == nullptr && fold < plan.folds; ++fold) {
    const Panel sum{sums + fold * cells, p};
    for (Index j = 0; j < p; ++j) {
      for (Index i = j + 1; i < p; ++i) sum[j][i] = sum[i][j];
    }
  }
}

void own_sums(const Columns& columns, Index each, const SumPlan& plan, Team& team, double* sums,
              Panel batches) {
  const Index outputs = (columns.size - 1) / (each + 1);
  const auto products = [=](Index rows, ConstPanel /*same*/, ConstPanel block, double* sum) {
    for (Index j = 0; j < outputs; ++j) {
      const ConstPanel own = block.from(0, 1 + j * each);
      double* const cells = sum + j * each * (each + 1);
      const Panel out{cells, each};
      simd().cross(rows, each, each, own, own, out, true);
      simd().cross(rows, each, 1, own, block.from(0, 1 + outputs * each + j), out.from(0, each),
                   false);
    }
  };
  accumulate_folds({nullptr, columns, plan, batches}, products, outputs * each * (each + 1), plan,
                   team, sums);
}

void add_fitted(const Columns& source, const std::vector<Rows>& segments, Index n,
                const std::vector<Index>& outputs, const Coefficients& coefficients, Team& team,
                Panel values) {
  const std::vector<Rows> pieces = cut_segments(segments, kBlockRows);
  const Index count = length(outputs);
  const Index size = coefficients.size;
  team.run(length(pieces), [&, own = source, block = Block(source.size),
                            fitted = Block(count)](Index task) mutable {
    const Rows& rows = pieces[task];
    own.fill(rows, block.panel());
    const ConstPanel fit{coefficients.values + rows.fold * size * count, size};
    const Panel out = values.from(rows.chain * n + rows.first, 0);
    if (coefficients.own.empty()) {
      fill_panel(rows.count, count, 0.0, fitted.panel());
      simd().combine(rows.count, size, count, block.panel(), fit, fitted.panel());
    }
    for (Index j = 0; j < count; ++j) {
      double* const column = out[outputs[j]];
      if (coefficients.own.empty()) {
        simd().add_scaled(rows.count, 1.0, fitted.panel()[j], column);
      } else {
        simd().affine(rows.count, size, column, block.panel().from(0, coefficients.own[j]), fit[j],
                      column);
      }
    }
  });
}

void gather(const Columns& source, const std::vector<Rows>& segments, Team& team, Panel out) {
  const std::vector<Rows> pieces = cut_segments(segments, kBlockRows);
  std::vector<Index> start{0};
  for (const Rows& rows : pieces) start.push_back(start.back() + rows.count);
  team.run(length(pieces), [&, own = source, block = Block(source.size)](Index task) mutable {
    own.fill(pieces[task], block.panel());
    copy_panel(pieces[task].count, own.size, block.panel(), out.from(start[task], 0));
  });
}

}  // namespace vrmcmc
