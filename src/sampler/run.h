// The loop that runs chains of any transition.
#ifndef VRMCMC_SAMPLER_RUN_H_
#define VRMCMC_SAMPLER_RUN_H_

#include <vector>

#include "parallel/team.h"
#include "sampler/transition.h"

namespace vrmcmc {

// A chain records kept + 2 rows: the state before the kept draws, the draws, and one state more,
// since controls need the move into the first draw and the move out of the last.
struct RunPlan {
  Index burn_in;
  Index kept;
  const double* step;  // one value, or one for each of the burn_in + kept + 1 moves
  bool scheduled;
  double target_acceptance;  // above zero, the step adapts toward it
  // The moves from one row to the next. Only the first of them is recorded.
  Index thin;
};

struct ChainState {
  std::vector<double> position;
  Stream::State stream;
  double step = 0.0;     // where adaptation ended
  Index failed_at = -1;  // the move that failed; 0 for the start
};

// `records` has a panel per field, with the chains' rows one after another. Each state is left at
// its last kept draw, from where a later run goes on as if there had been no break.
void run_chains(const Sampler& sampler, const RunPlan& plan, const std::vector<Panel>& records,
                std::vector<ChainState>& states, Team& team);

}  // namespace vrmcmc

#endif  // VRMCMC_SAMPLER_RUN_H_
