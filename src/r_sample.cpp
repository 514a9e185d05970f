#include "r_bridge.h"
#include "sampler/run.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

// [[Rcpp::export(rng = false)]]
SEXP cpp_ula_sampler(SEXP target) {
  return make_handle(ula_sampler(from_handle<Target>(target)), target);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_metropolis_sampler(SEXP target, bool langevin, bool scored, bool crank_nicolson = false) {
  const Proposal drifting = crank_nicolson ? Proposal::kCrankNicolson : Proposal::kLangevin;
  return make_handle(metropolis_sampler(from_handle<Target>(target),
                                        langevin ? drifting : Proposal::kWalk, scored),
                     target);
}

// `positions` and `streams` have a column per chain. A stream travels as eight 32-bit words, which
// doubles hold exactly on any machine.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_run_chains(SEXP handle, SEXP positions, SEXP streams, SEXP settings, SEXP progress) {
  const auto& sampler = from_handle<Sampler>(handle);
  const Index dim = count_rows(positions);
  const Index chains = count_columns(positions);
  const Index burn_in = whole(settings, "burn_in");
  const Index kept = whole(settings, "n");
  SEXP step = element(settings, "step");
  const bool scheduled = Rf_xlength(step) > 1;
  const RunPlan plan{burn_in,
                     kept,
                     numbers(step, scheduled ? burn_in + kept + 1 : 1),
                     scheduled,
                     *numbers(element(settings, "target_acceptance"), 1),
                     whole(settings, "thin")};

  const ConstPanel words{numbers(streams, 8 * chains), 8};
  std::vector<ChainState> states(chains);
  for (Index c = 0; c < chains; ++c) {
    states[c].position.assign(panel(positions)[c], panel(positions)[c] + dim);
    for (Index i = 0; i < 8; ++i) {
      states[c].stream[i / 2] |= static_cast<std::uint64_t>(words[c][i]) << (i % 2 == 0 ? 0U : 32U);
    }
  }

  Rcpp::List record;
  std::vector<Panel> panels;
  for (const Field& field : sampler.make()->fields()) {
    const Rcpp::NumericVector matrix = new_array({chains * (kept + 2), field.width});
    record.push_back(matrix, field.name);
    panels.push_back(panel(matrix));
  }
  Team team = r_team(sampler.thread_safe ? whole(settings, "threads") : 1, progress);
  run_chains(sampler, plan, panels, states, team);

  const Rcpp::NumericVector last_positions = new_array({dim, chains});
  const Rcpp::NumericVector last_streams = new_array({8, chains});
  const Rcpp::NumericVector last_steps = new_array({chains});
  const Rcpp::NumericVector failed_at = new_array({chains});
  for (Index c = 0; c < chains; ++c) {
    std::copy_n(states[c].position.data(), dim, panel(last_positions)[c]);
    for (Index i = 0; i < 8; ++i) {
      panel(last_streams)[c][i] =
          static_cast<std::uint32_t>(states[c].stream[i / 2] >> (i % 2 == 0 ? 0U : 32U));
    }
    numbers(last_steps)[c] = states[c].step;
    numbers(failed_at)[c] = static_cast<double>(states[c].failed_at);
  }
  return Rcpp::List::create(
      Rcpp::Named("record") = record, Rcpp::Named("positions") = last_positions,
      Rcpp::Named("streams") = last_streams, Rcpp::Named("steps") = last_steps,
      Rcpp::Named("failed_at") = failed_at);
}

// For each chain, its rows of `first` but for so many `dropped` at the end, and then of `second`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_append_rows(SEXP first, SEXP second, int chains, int dropped) {
  const Index before = count_rows(first) / chains;
  const Index after = count_rows(second) / chains;
  const Index columns = count_columns(first);
  const Rcpp::NumericVector joined = new_array({(before - dropped + after) * chains, columns});
  const ConstPanel old{numbers(first), before};
  const ConstPanel more{numbers(second, after * chains * columns), after};
  double* next = numbers(joined);
  for (Index run = 0; run < chains * columns; ++run) {
    next = std::copy_n(more[run], after, std::copy_n(old[run], before - dropped, next));
  }
  return joined;
}
