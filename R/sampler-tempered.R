# Side chains on a tempered density, which go on from the ends of `chain`: `count` of them, with
# `draws` in all. `tempering` is as in src/model/target.h.
run_tempered <- function(chain, tempering, count, draws, threads) {
  sampler <- new_sampler("tempered", "MALA", "acceptance", drifts = TRUE, tempering = tempering)
  recipe <- list(sampler = sampler, model = chain$model, whitening = chain$whitening,
                 step = mean(chain$step), burn_in = tempered_burn_in,
                 starts = chain$ends$positions)
  run <- function(...) check_run(run_recipe(recipe, ..., threads = threads), recipe)
  warm <- run(0, derived_streams(chain, count), target_acceptance = acceptance_tuning$tempered)
  recipe[c("step", "burn_in", "starts")] <- list(exp(mean(log(warm$steps))), 0, warm$positions)
  n <- ceiling(draws / count)
  chain_from_run(run(n, warm$streams), recipe, n, 0)
}

# They start from draws, so a short run adapts the step.
tempered_burn_in <- 150

#' @export
sampler_handle.vr_sampler_tempered <- function(sampler, model, whitening) {
  target <- do.call(cpp_tempered_target, c(working_target(model, whitening), sampler$tempering))
  cpp_metropolis_sampler(target, TRUE, TRUE)
}

# Scrambled from the chain's own streams, so that a chain always gives the same estimate.
derived_streams <- function(chain, count) {
  words <- cycle_columns(chain$ends$streams, count)
  (words * (1000003 + 2 * seq_along(words)) + 12345) %% 2^32
}
