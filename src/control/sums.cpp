#include "control/sums.h"

#include <array>
#include <cmath>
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

class Accumulator {
 public:
  Accumulator(const Columns* left, Index p, const Columns& right, const SumPlan& plan,
              Panel batches)
      : p_(p),
        right_(right),
        plan_(plan),
        batches_(batches),
        left_block_(p),
        right_block_(right.size) {
    if (left != nullptr) left_ = *left;
  }

  void add(const Piece& piece, const Rows& rows, double* sum) {
    const Panel b = right_block_.panel();
    right_.fill(rows, b);
    std::array<double, kBlockRows> weight{};
    if (plan_.weight == nullptr) {
      weight.fill(1.0);
    } else {
      std::copy_n(plan_.weight + rows.chain * plan_.n + rows.first, rows.count, weight.data());
    }
    for (Index done = 0; plan_.batch > 0 && done < rows.count; done += plan_.batch) {
      const Index batch = piece.first_batch + (rows.first - piece.rows.first + done) / plan_.batch;
      simd().cross(std::min(plan_.batch, rows.count - done), 1, right_.size, {&weight[done], 0},
                   b.from(done, 0), batches_.from(batch, 0), false);
    }
    if (left_) {
      left_->fill(rows, left_block_.panel());
      if (plan_.weight != nullptr) scale_rows(rows.count, p_, weight.data(), left_block_.panel());
    } else if (plan_.weight != nullptr) {
      for (double& value : weight) value = std::sqrt(value);
      scale_rows(rows.count, right_.size, weight.data(), b);
    }
    simd().cross(rows.count, p_, right_.size, left_ ? left_block_.panel() : b, b, {sum, p_},
                 !left_);
  }

 private:
  Index p_;
  std::optional<Columns> left_;
  Columns right_;
  const SumPlan& plan_;
  Panel batches_;
  Block left_block_;
  Block right_block_;
};

}  // namespace

Index count_batches(const SumPlan& plan) {
  return plan.batch > 0 ? length(cut_segments(plan.segments, plan.batch)) : 0;
}

void cross_sums(const Columns* left, Index p, const Columns& right, const SumPlan& plan, Team& team,
                double* sums, Panel batches) {
  const Index cells = p * right.size;
  const Index shares = std::max<Index>(1, (cells < 100'000 ? 8 : 2) / plan.folds);
  const std::vector<std::vector<Piece>> tasks = deal_pieces(plan, shares);
  // A fold's first share is summed in place, the others apart.
  std::vector<double> apart = zeros(plan.folds * (shares - 1) * cells);
  const auto sum_of = [&](Index fold, Index share) {
    return share == 0 ? sums + fold * cells : &apart[(fold * (shares - 1) + share - 1) * cells];
  };
  team.run(length(tasks),
           [&, accumulator = Accumulator(left, p, right, plan, batches)](Index task) mutable {
             for (const Piece& piece : tasks[task]) {
               for_each_block(piece.rows, [&](const Rows& rows) {
                 accumulator.add(piece, rows, sum_of(task / shares, task % shares));
                 team.checkpoint();
               });
             }
           });
  for (Index fold = 0; fold < plan.folds; ++fold) {
    const Panel sum{sum_of(fold, 0), p};
    for (Index share = 1; share < shares; ++share) {
      simd().add_scaled(cells, 1.0, sum_of(fold, share), sum.data);
    }
    for (Index j = 0; left == nullptr && j < p; ++j) {
      for (Index i = j + 1; i < p; ++i) sum[j][i] = sum[i][j];
    }
  }
}

void add_fitted(const Columns& source, const std::vector<Rows>& segments, Index n,
                const std::vector<Index>& outputs, const double* coefficients, Team& team,
                Panel values) {
  const std::vector<Rows> pieces = cut_segments(segments, kBlockRows);
  const Index count = length(outputs);
  team.run(length(pieces), [&, own = source, block = Block(source.size),
                            fitted = Block(count)](Index task) mutable {
    const Rows& rows = pieces[task];
    own.fill(rows, block.panel());
    fill_panel(rows.count, count, 0.0, fitted.panel());
    simd().combine(rows.count, own.size, count, block.panel(),
                   {coefficients + rows.fold * own.size * count, own.size}, fitted.panel());
    for (Index j = 0; j < count; ++j) {
      simd().add_scaled(rows.count, 1.0, fitted.panel()[j],
                        values[outputs[j]] + rows.chain * n + rows.first);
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
