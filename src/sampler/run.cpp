#include "sampler/run.h"

#include <chrono>

namespace vrmcmc {
namespace {

// Copies fields into the chain's rows. Rows are gathered a few at a time, so that every column
// receives whole cache lines.
class Recorder {
 public:
  Recorder(const std::vector<Field>& fields, const std::vector<Panel>& records, Index first_row) {
    for (Index f = 0; f < length(fields); ++f) {
      for (Index j = 0; j < fields[f].width; ++j) {
        (fields[f].of_move ? of_move_ : of_state_)
            .push_back({fields[f].values + j, records[f][j] + first_row, {}});
      }
    }
  }

  void record_state(Index row) {
    for (Column& column : of_state_) column.waiting[row % kGather] = *column.source;
  }

  // The last row has no move out of it, and gets zeros.
  void record_move(Index row, bool last) {
    const Index slot = row % kGather;
    for (Column& column : of_move_) column.waiting[slot] = last ? 0.0 : *column.source;
    if (slot + 1 < kGather && !last) return;
    for (const auto* columns : {&of_state_, &of_move_}) {
      for (const Column& column : *columns) {
        std::copy_n(column.waiting.data(), slot + 1, column.rows + row - slot);
      }
    }
  }

 private:
  static constexpr Index kGather = 32;
  struct Column {
    const double* source;
    double* rows;
    std::array<double, kGather> waiting;
  };

  std::vector<Column> of_state_;
  std::vector<Column> of_move_;
};

// Reaches the team's checkpoint about once a millisecond, whatever a move costs.
class Pacer {
 public:
  explicit Pacer(Team& team) : team_(team) {}

  void tick() {
    if (++moves_ < between_) return;
    team_.checkpoint(moves_);
    moves_ = 0;
    const auto now = std::chrono::steady_clock::now();
    between_ = now - last_ < std::chrono::milliseconds(1) ? 2 * between_ : (between_ + 1) / 2;
    last_ = now;
  }

 private:
  Team& team_;
  Index moves_ = 0;
  Index between_ = 1;
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

void run_chain(Transition& transition, const RunPlan& plan, Recorder recorder, ChainState& state,
               Team& team) {
  if (!transition.start(state.position.data())) {
    state.failed_at = 0;
    return;
  }
  const double* const position = transition.fields().front().values;
  Stream stream(state.stream);
  Pacer pacer(team);
  double step = plan.step[0];
  for (Index move = 0; move <= plan.burn_in + plan.kept; ++move) {
    const Index row = move - plan.burn_in;
    if (row >= 0) recorder.record_state(row);
    if (row == plan.kept) {
      std::copy_n(position, state.position.size(), state.position.data());
      state.stream = stream.state();
    }
    if (plan.scheduled) step = plan.step[move];
    for (Index part = 0; part < plan.thin; ++part) {
      if (!transition.move(stream, step)) {
        state.failed_at = move + 1;
        return;
      }
      if (row >= 0 && part == 0) recorder.record_move(row, false);
      pacer.tick();
    }
    if (plan.target_acceptance > 0.0) {  // Robbins-Monro on the log of the step
      const double gain = 2.0 / std::pow(static_cast<double>(move) + 2.0, 0.6);
      step *= std::exp(gain * (transition.acceptance() - plan.target_acceptance));
      step = std::min(step, transition.longest_step());
    }
  }
  recorder.record_state(plan.kept + 1);
  recorder.record_move(plan.kept + 1, true);
  state.step = step;
}

}  // namespace

void run_chains(const Sampler& sampler, const RunPlan& plan, const std::vector<Panel>& records,
                std::vector<ChainState>& states, Team& team) {
  team.run(length(states), [&](Index chain) {
    const std::unique_ptr<Transition> transition = sampler.make();
    run_chain(*transition, plan, Recorder(transition->fields(), records, chain * (plan.kept + 2)),
              states[chain], team);
  });
}

}  // namespace vrmcmc
