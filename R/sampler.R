# A sampler is described by plain data. Its chains offer their draws and moves, and `offers`
# besides:
#   "noise"      each move is a function of the state and of recorded noise, which is standard
#                normal but for the components that are `uniform`
#   "gaussian"   the move, or with "acceptance" the proposal, is a mean plus Gaussian noise
# `drifts` says whether that mean follows the drift, and `biased` whether the step shifts the
# chain's law away from the target. A Metropolis sampler may be given a `thin`; see thin_of().
new_sampler <- function(name, label, offers, drifts, biased = FALSE, ...) {
  structure(list(name = name, label = label, offers = c("draws", "moves", offers), drifts = drifts,
                 biased = biased, ...),
            class = c(paste0("vr_sampler_", name), "vr_sampler"))
}

# The C++ transition.
sampler_handle <- function(sampler, model, whitening) UseMethod("sampler_handle")

# Raises the error for a chain that could not go on. `where` names the chain and the iteration.
explain_failure <- function(sampler, recipe, where, step) UseMethod("explain_failure")

#' @export
explain_failure.default <- function(sampler, recipe, where, step) {
  fail("diverged", "%s ran off to infinity %s. Check that the target is a proper distribution.",
       sampler$label, where)
}

# Each chain's generator is seeded from R's, so set.seed() decides everything.
new_streams <- function(chains) matrix(floor(stats::runif(8 * chains) * 2^32), 8)

# A recipe holds all that is frozen before the kept draws: `sampler`, `model`, `whitening`, `step`
# (one, or one per move), `burn_in`, and `starts` on the working scale.
run_recipe <- function(recipe, n, streams, threads, target_acceptance = 0, progress = NULL) {
  handle <- sampler_handle(recipe$sampler, recipe$model, recipe$whitening)
  # Starting a thread takes as long as this many operations of a sampler.
  if (count_moves(recipe, n, streams) * recipe$model$cost < 5e6) threads <- 1
  settings <- list(burn_in = recipe$burn_in, n = n, step = recipe$step, threads = threads,
                   target_acceptance = target_acceptance, thin = thin_of(recipe$sampler))
  cpp_run_chains(handle, cycle_columns(recipe$starts, ncol(streams)), streams, settings, progress)
}

count_moves <- function(recipe, n, streams) {
  (recipe$burn_in + n) * thin_of(recipe$sampler) * ncol(streams)
}

check_run <- function(run, recipe, skipped = 0) {
  chain <- which(run$failed_at >= 0)[1]
  if (is.na(chain)) return(run)
  move <- run$failed_at[chain]
  if (move == 0) {
    fail("bad_init", "The model is not finite where chain %d starts. Give an `init` where it is.",
         chain)
  }
  where <- sprintf("at iteration %s of chain %d", counted(move + skipped), chain)
  explain_failure(recipe$sampler, recipe, where, recipe$step[min(move, length(recipe$step))])
}

# Runs chains from a recipe, here or on the workers of a future plan.
run_chains <- function(recipe, n, streams, threads, progress = TRUE) {
  started <- now()
  run <- if (use_workers() && ncol(streams) > 1) {
    run_on_workers(recipe, n, streams)
  } else {
    report <- if (progress) progress_reporter("Sampling", count_moves(recipe, n, streams))
    run_recipe(recipe, n, streams, threads, progress = report)
  }
  chain_from_run(check_run(run, recipe, recipe$skipped %||% 0), recipe, n, now() - started)
}

# n more draws of each chain, after the `done` that a stream has had.
continue_chain <- function(chain, n, done, threads, progress = FALSE) {
  recipe <- chain_recipe(chain)
  recipe[c("starts", "burn_in", "skipped")] <- list(chain$ends$positions, 0, done)
  run_chains(recipe, n, chain$ends$streams, threads, progress)
}
