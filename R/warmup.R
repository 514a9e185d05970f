# Warm-up: everything that is settled before the kept draws.

prepare_recipe <- function(sampler, model, request) {
  tuned <- request$precondition || is.null(request$step)
  searched <- tuned || is.null(request$init) || isTRUE(model$users_gradient)
  located <- if (searched) locate_target(model, request$init, has_gradient(model))
  whitening <- if (request$precondition) located$whitening
  starts <- request$init %||% scatter_starts(model, located, request$chains)
  recipe <- list(sampler = sampler, model = model, whitening = whitening, step = request$step,
                 burn_in = request$burn_in, starts = to_working(whitening, starts))
  if (tuned) tuned_recipe(recipe, request, located) else recipe
}

tuned_recipe <- function(recipe, request, located) {
  refine <- request$precondition && !isTRUE(located$exact)
  if (request$ends_early && is.null(request$step)) {
    return(tune_until_settled(recipe, refine, NCOL(located$modes) == 1, request$threads))
  }
  tuning <- warmup_tuning$pilot
  moves <- round(tuning$burn_in_share * request$burn_in)
  moves <- min(max(moves, tuning$least_moves), tuning$most_moves)
  pilot <- tune(recipe, moves, refine, request$threads)
  recipe["whitening"] <- list(pilot$whitening)
  recipe$step <- request$step %||% pilot$step
  # Tuning counts as burn-in, unless the user's burn-in is shorter or has its own schedule.
  counts <- moves <= request$burn_in && length(request$step) <= 1
  if (counts) {
    recipe$skipped <- moves
    recipe$burn_in <- request$burn_in - moves
  }
  recipe$starts <- if (counts || is.null(request$init)) {
    cycle_columns(pilot$starts, request$chains)
  } else {
    to_working(pilot$whitening, request$init)
  }
  recipe
}

tune <- function(recipe, moves, refine, threads) {
  tuning <- warmup_tuning$pilot
  pilot <- new_pilot(recipe)
  for (n in round(moves * tuning$windows)) pilot <- adapt_pilot(pilot, n, refine, threads)
  finish_pilot(pilot, recipe$sampler, round(moves * tuning$last_window), threads)
}

# Metropolis moves cannot diverge, so they do the tuning for ULA too.
new_pilot <- function(recipe) {
  pilot <- recipe
  if (!offers(recipe$sampler, "acceptance")) pilot$sampler <- mala_sampler(recipe$model)
  # How the best steps scale with the dimension, on a standard normal.
  pilot$step <- if (pilot$sampler$drifts) recipe$model$dim^(-1 / 3) else 4 / recipe$model$dim
  chains <- max(ncol(recipe$starts), warmup_tuning$pilot$least_chains)
  pilot$starts <- cycle_columns(recipe$starts, chains)
  pilot
}

adapt_pilot <- function(pilot, n, refine, threads) {
  pilot <- advance_pilot(pilot, n, threads, pilot$sampler$target_acceptance)
  if (refine) refine_scale(pilot, n, threads) else pilot
}

# The last `moves`, which settle the step that `sampler` will take.
finish_pilot <- function(pilot, sampler, moves, threads) {
  if (!sampler$drifts) return(adapt_pilot(pilot, moves, FALSE, threads))
  if (sampler$biased) pilot$step <- pilot$step / warmup_tuning$ula$first_divisor
  for (n in round(moves * warmup_tuning$pilot$last_parts)) {
    pilot <- advance_pilot(pilot, n, threads, 0)
    pilot$step <- if (sampler$biased) unadjusted_step(pilot, n) else adjusted_step(pilot)
  }
  if (sampler$biased && !is_smooth(pilot$model)) warn_of_pilot(pilot)
  pilot
}

# A good acceptance rate on average can hide a steep corner, where MALA sticks or never arrives.
# Proposals that fail by a wide margin give it away.
adjusted_step <- function(pilot) {
  tuning <- warmup_tuning$mala
  log_ratio <- pilot$chain$record$log_ratio
  worst <- -stats::quantile(log_ratio[is.finite(log_ratio)], tuning$worst_share, names = FALSE)
  allowed <- tuning$worst_log_ratio
  pilot$step * max(tuning$least_factor, sqrt(allowed / max(worst, allowed, na.rm = TRUE)))
}

advance_pilot <- function(pilot, n, threads, target_acceptance) {
  pilot$burn_in <- 0
  run <- check_run(run_recipe(pilot, n, new_streams(ncol(pilot$starts)), threads,
                              target_acceptance), pilot)
  pilot$chain <- chain_from_run(run, pilot, n, 0)
  pilot$starts <- run$positions
  pilot$step <- exp(mean(log(run$steps)))
  pilot
}

# The largest ULA step whose bias path_weights() can remove cheaply, judged from MALA moves at the
# pilot's step. The variance of the log weights grows as the square of the step.
unadjusted_step <- function(pilot, n) {
  record <- pilot$chain$record
  step <- pilot$step
  chains <- ncol(pilot$starts)
  from <- rows_at(seq_len(n + 1), n + 2, chains)
  energy <- step / 8 * rowSums(record$score^2)
  error <- pmax(record$log_ratio[from] - (energy[from] - energy[from + 1]), -5)
  variance <- max(within_covariance(record$state, n, chains, FALSE, 1), 1 / mean(record$score^2))
  noise <- stats::var(energy) + 4 * variance / step * mean(error^2)
  stiff <- stiffness(record, step, n, chains)
  tuning <- warmup_tuning$ula
  steepest <- stats::quantile(stiff$each, 1 - tuning$steep_share, na.rm = TRUE, names = FALSE)
  step * min(sqrt(tuning$log_weight_variance / noise), tuning$typical_stiffness / stiff$typical,
             tuning$most_stiffness / steepest, tuning$most_factor, na.rm = TRUE)
}

# A jump makes ULA's step so small that its own moves may never meet it, but the pilot's have.
warn_of_pilot <- function(pilot) {
  violation <- violation_along_moves(pilot$chain)
  if (!is.null(violation)) warn(violation$class, "%s", violation$words)
}
