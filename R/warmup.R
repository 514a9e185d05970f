# Warm-up: everything that is settled before the kept draws.

prepare_recipe <- function(request) {
  model <- request$model
  tuned <- request$precondition || is.null(request$step)
  searched <- tuned || is.null(request$init) || isTRUE(model$users_gradient)
  located <- if (searched) locate_target(model, request$init, has_gradient(model))
  whitening <- if (request$precondition) located$whitening
  starts <- request$init %||% scatter_starts(model, located, request$chains)
  model <- with_tape_near(model, starts)
  sampler <- request$sampler_for(model)
  if (sampler$drifts && !has_gradient(model)) inform_of_differences(model, sampler$label)
  recipe <- list(sampler = sampler, model = model, whitening = whitening, step = request$step,
                 burn_in = request$burn_in, starts = to_working(whitening, starts))
  if (tuned) tuned_recipe(recipe, request, located) else recipe
}

# With `ends_early`, the recipe says whether the curvature at the mode `fits_at_once`.
tuned_recipe <- function(recipe, request, located) {
  tuning <- warmup_tuning$pilot
  moves <- round(tuning$burn_in_share * request$burn_in)
  moves <- min(max(moves, tuning$least_moves), tuning$most_moves)
  early <- request$ends_early && is.null(request$step)
  pilot <- new_pilot(recipe, request$threads)
  if (early) {
    pilot <- advance_pilot(pilot, warmup_tuning$early$trial, 0)
    recipe$fits_at_once <- NCOL(located$modes) == 1 && !is.null(recipe$whitening) &&
      fits_standard_normal(pilot$chain)
  }
  refine <- request$precondition && !isTRUE(located$exact)
  if (!isTRUE(recipe$fits_at_once)) pilot <- adapt_pilot(pilot, moves, refine, early)
  if (isTRUE(recipe$fits_at_once) && !recipe$sampler$biased) {
    pilot$step <- adjusted_step(pilot)
  } else {
    left <- if (early) 2 * pilot$moves else moves - pilot$moves
    pilot <- finish_pilot(pilot, recipe$sampler, left)
  }
  after_pilot(recipe, request, pilot, early)
}

# Its step is adapted anew, from twice MALA's, and then checked as that was.
crank_nicolson_pilot <- function(pilot) {
  moves <- ceiling(pilot$moves / 3)
  pilot$sampler <- mala_sampler(pilot$model, crank_nicolson = TRUE)
  pilot$step <- min(2 * pilot$step, 2)
  pilot <- advance_pilot(advance_pilot(pilot, moves, pilot$sampler$target_acceptance), moves, 0)
  pilot$step <- adjusted_step(pilot)
  pilot
}

after_pilot <- function(recipe, request, pilot, early) {
  if (early && suits_crank_nicolson(recipe$sampler, pilot)) {
    pilot <- crank_nicolson_pilot(pilot)
    recipe$sampler <- pilot$sampler
  }
  recipe[c("whitening", "step")] <- list(pilot$whitening, request$step %||% pilot$step)
  # Tuning counts as burn-in, unless the user's burn-in is shorter or has its own schedule.
  counts <- early || (pilot$moves <= request$burn_in && length(request$step) <= 1)
  if (counts) {
    recipe$skipped <- pilot$moves
    recipe$burn_in <- if (early) 0 else request$burn_in - pilot$moves
  }
  recipe$starts <- if (counts || is.null(request$init)) {
    cycle_columns(pilot$starts, request$chains)
  } else {
    to_working(pilot$whitening, request$init)
  }
  recipe
}

# Metropolis moves cannot diverge, so they do the tuning for ULA too.
new_pilot <- function(recipe, threads) {
  pilot <- recipe
  if (!offers(recipe$sampler, "acceptance")) pilot$sampler <- mala_sampler(recipe$model)
  # The steps that have the wanted acceptance rates on a standard normal.
  dim <- recipe$model$dim
  pilot$step <- if (pilot$sampler$drifts) (5.5 / dim)^(1 / 3) else 4 / dim
  chains <- max(ncol(recipe$starts), warmup_tuning$pilot$least_chains)
  pilot$starts <- cycle_columns(recipe$starts, chains)
  pilot[c("burn_in", "moves", "threads")] <- list(0, 0, threads)
  pilot
}

adapt_pilot <- function(pilot, moves, refine, ends_early) {
  windows <- round(moves * warmup_tuning$pilot$windows)
  for (n in windows) {
    before <- pilot
    pilot <- advance_pilot(pilot, n, pilot$sampler$target_acceptance)
    if (refine) pilot <- refine_scale(pilot, n)
    if (ends_early && n > windows[1] && has_settled(before, pilot)) break
  }
  pilot
}

# The last `moves`, which settle the step that `sampler` will take. They run at fixed steps, since
# adaptation hides the steep corners that they must show.
finish_pilot <- function(pilot, sampler, moves) {
  if (!sampler$drifts) return(advance_pilot(pilot, moves, sampler$target_acceptance))
  if (sampler$biased) pilot$step <- pilot$step / warmup_tuning$ula$factor
  for (n in c(moves %/% 3, moves - moves %/% 3)) {
    pilot <- advance_pilot(pilot, n, 0)
    pilot$step <- if (sampler$biased) unadjusted_step(pilot, n) else adjusted_step(pilot)
  }
  if (sampler$biased && !is_smooth(pilot$model)) warn_of_pilot(pilot)
  pilot
}

# A good acceptance rate on average can hide a steep corner, where MALA sticks or never arrives.
# Proposals that fail by a wide margin give it away. The step is at most halved, since a cliff
# rejects at any step.
adjusted_step <- function(pilot) {
  log_ratio <- pilot$chain$record$log_ratio
  worst <- -stats::quantile(log_ratio[is.finite(log_ratio)], warmup_tuning$steep_share,
                            names = FALSE)
  allowed <- warmup_tuning$worst_log_ratio
  pilot$step * max(1 / 2, sqrt(allowed / max(worst, allowed, na.rm = TRUE)))
}

advance_pilot <- function(pilot, n, target_acceptance) {
  run <- check_run(run_recipe(pilot, n, new_streams(ncol(pilot$starts)), pilot$threads,
                              target_acceptance), pilot)
  pilot$chain <- chain_from_run(run, pilot, n, 0)
  pilot[c("starts", "step")] <- list(run$positions, exp(mean(log(run$steps))))
  pilot$moves <- pilot$moves + n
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
  steepest <- stats::quantile(stiff$each, 1 - warmup_tuning$steep_share, na.rm = TRUE,
                              names = FALSE)
  # Beyond a stiffness of 2 the chain would alternate.
  step * min(sqrt(tuning$log_weight_variance / noise), tuning$typical_stiffness / stiff$typical,
             2 / steepest, tuning$factor, na.rm = TRUE)
}

# A jump makes ULA's step so small that its own moves may never meet it, but the pilot's have.
warn_of_pilot <- function(pilot) {
  violation <- violation_along_moves(pilot$chain)
  if (!is.null(violation)) warn(violation$class, "%s", violation$words)
}
