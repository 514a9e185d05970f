# The side chains of view-scouts.R, one per fold. `flattening` is as in src/model/target.h.
run_scouts <- function(view, flattening) {
  chain <- view$chain
  sampler <- new_sampler("scout", "MALA", c("acceptance", score_offers),
                         drifts = TRUE, flattening = flattening)
  recipe <- list(sampler = sampler, model = chain$model, whitening = chain$whitening,
                 step = mean(chain$step), burn_in = scout_tuning$burn_in,
                 starts = chain$ends$positions)
  run <- function(...) check_run(run_recipe(recipe, ..., threads = view$threads), recipe)
  warm <- run(0, scout_streams(chain, view$folds), target_acceptance = scout_tuning$acceptance)
  recipe[c("step", "burn_in", "starts")] <- list(exp(mean(log(warm$steps))), 0, warm$positions)
  n <- ceiling(scout_draws(chain) / view$folds)
  chain_from_run(run(n, warm$streams), recipe, n, 0)
}

#' @export
sampler_handle.vr_sampler_scout <- function(sampler, model, whitening) {
  target <- do.call(cpp_flattened_target,
                    c(list(working_target(model, whitening)), sampler$flattening))
  cpp_metropolis_sampler(target, TRUE, TRUE)
}

# Scrambled from the chain's own streams, so that a chain always gives the same estimate.
scout_streams <- function(chain, count) {
  words <- cycle_columns(chain$ends$streams, count)
  (words * (1000003 + 2 * seq_along(words)) + 12345) %% 2^32
}
