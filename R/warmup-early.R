# A warm-up that ends as soon as it has settled. Returns the recipe, which says whether the
# curvature at the mode `fits_at_once`.
tune_until_settled <- function(recipe, refine, one_mode, threads) {
  tuning <- warmup_tuning$early
  pilot <- new_pilot(recipe)
  pilot$step <- (tuning$gaussian_step_cubed / recipe$model$dim)^(1 / 3)
  pilot <- advance_pilot(pilot, tuning$trial, threads, 0)
  recipe$fits_at_once <- one_mode && !is.null(recipe$whitening) && fits_standard_normal(pilot$chain)
  pilot$moves <- tuning$trial
  if (!recipe$fits_at_once) pilot <- adapt_until_settled(pilot, refine, threads)
  moves <- pilot$moves
  if (recipe$fits_at_once && !recipe$sampler$biased) {
    pilot$step <- adjusted_step(pilot)
  } else {
    pilot <- finish_pilot(pilot, recipe$sampler, 2 * moves, threads)
  }
  recipe[c("whitening", "step", "burn_in", "skipped", "starts")] <- list(
    pilot$whitening, pilot$step, 0, moves, cycle_columns(pilot$starts, ncol(recipe$starts))
  )
  recipe
}

# The pilot, with the `moves` that it took.
adapt_until_settled <- function(pilot, refine, threads) {
  tuning <- warmup_tuning$early
  for (n in tuning$windows) {
    before <- pilot
    pilot <- adapt_pilot(pilot, n, refine, threads)
    pilot$moves <- sum(tuning$windows[tuning$windows <= n])
    if (n > tuning$windows[1] && pilot_change(before, pilot) < tuning$settled_change) break
  }
  pilot
}

# Whether the chains have moved, and met the scores and the log densities of a standard normal. Then
# they also began at stationarity, or have come to it.
fits_standard_normal <- function(chain) {
  tuning <- warmup_tuning$early
  record <- chain$record
  dim <- chain_dim(chain)
  ends <- colSums(chain$ends$positions^2)
  moved <- colSums(matrix(record$accepted, chain_stride(chain)))
  mean((record$score + record$state)^2) < tuning$most_misfit &&
    min(moved) >= tuning$least_moved * chain$n &&
    all(stats::pchisq(ends, dim) > tuning$least_tail,
        stats::pchisq(ends, dim, lower.tail = FALSE) > tuning$least_tail)
}

# The larger of two changes in a window, on the log scale: the step's, and the typical one of the
# scale.
pilot_change <- function(before, after) {
  change <- abs(log(after$step / before$step)) / 2
  if (is.null(after$whitening)) return(change)
  ratio <- scale_compose(scale_inverse(before$whitening$scale), after$whitening$scale)
  stretches <- if (is.matrix(ratio)) svd(ratio, 0, 0)$d else ratio
  max(change, sqrt(mean(log(stretches)^2)))
}
