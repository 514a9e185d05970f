# How fast the drift and the noise change along the path sets the time scale.
euler_step <- function(recipe) {
  model <- recipe$model
  rate_at <- function(x) {
    names(x) <- model$names
    slopes <- function(fun) {
      reach <- 1e-5 * pmax(abs(x), 1e-3)
      do.call(cbind, lapply(seq_along(x), function(j) {
        c(fun(replace(x, j, x[j] + reach[j])) - fun(x)) / reach[j]
      }))
    }
    drift <- slopes(model$drift)
    if (!all(is.finite(drift)) || nrow(drift) != model$dim) return(NA)
    max(Mod(eigen(drift, only.values = TRUE)$values), sum(slopes(model$diffusion)^2) / model$dim)
  }
  tuning <- warmup_tuning$euler
  recipe$starts <- recipe$starts[, 1, drop = FALSE]
  # A round is as long as the shortest pilot of a density, and a third of it is burn-in.
  recipe$burn_in <- warmup_tuning$pilot$least_moves / 3
  moves <- 2 * recipe$burn_in
  recipe$step <- min(tuning$first_step, tuning$time_share / rate_at(recipe$starts[, 1]),
                     na.rm = TRUE)
  probes <- moves / 10 * seq_len(10)
  for (round in seq_len(tuning$rounds)) {
    run <- check_run(run_recipe(recipe, moves, new_streams(1), 1), recipe)
    rate <- stats::median(apply(run$record$state[probes, , drop = FALSE], 1, rate_at), na.rm = TRUE)
    if (!isTRUE(rate > 0)) {
      bad_argument("The model shows no time scale to take a step from. Give `step`.")
    }
    recipe$step <- min(tuning$time_share / rate, tuning$most_growth * recipe$step)
    recipe$starts <- run$positions
  }
  recipe$step
}
