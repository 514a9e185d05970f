# `precision`: the run starts small, and grows until every row of vr_summary() is that precise.

precision_tuning <- list(
  # Draws per chain, unless the user gives `n`.
  cap = 50000,
  # The first run has this many autocorrelation times a chain, and so many draws in all, for R-hat
  # and the standard errors to mean something.
  first_times = 28, least_draws = 400,
  # A second round costs about this many operations, so cheap draws are not spared.
  round_cost = 1.5e7,
  # Draws that would make up the effective sample size are taken up to this cost, even if no entry
  # is flagged.
  spare_cost = 1e9,
  # A round grows enough to be worth its summary, but not far on a rough forecast.
  least_growth = 1.5, most_growth = 10,
  # A mixed model's effects fill the memory, and mostly go unread. So its draws are thinned to about
  # this autocorrelation time, which loses little of their worth. The limits end a run that is
  # going nowhere, after so many moves a chain unless the user gives `n`.
  thinned_time = 1.5, most_thin = 50, most_moves = 250000
)

# `effective` is the effective sample size that each variable's plain draws must have, or NULL.
precision_goal <- function(precision, sampler_for, n_given, burn_in_given, effective = NULL) {
  if (is.null(precision)) return(NULL)
  list(precision = check_positive(precision, "precision"), n_is_cap = n_given,
       effective = effective,
       request = function(...) density_request(sampler_for, ..., ends_early = !burn_in_given))
}

# In many dimensions the cap is lower, so that growing a chain takes at most about 2 GB.
default_cap <- function(dim, chains) {
  max(precision_tuning$least_draws, min(precision_tuning$cap, floor(3e7 / (dim * chains))))
}

# `request` is from density_request(), with the cap as its `n`. The first `chains` are averaged.
estimate_to_precision <- function(request, f, control, chains, goal) {
  precision <- goal$precision
  effective <- goal$effective %||% default_effective(request$model)
  started <- now()
  most <- request$n
  cap_of <- function(chain) if (goal$n_is_cap) most else thinned_cap(most, chain)
  streams <- new_streams(request$chains)
  recipe <- prepare_recipe(request)
  request$n <- min(most, max(first_length(recipe, chains), ceiling(effective / chains)))
  drawn <- run_request(recipe, request, streams)
  drawn$seconds <- now() - started
  drawn <- grow_to_effective(drawn, effective, cap_of, request, streams)
  cap <- cap_of(drawn)
  repeat {
    drawn$precision <- precision
    round <- judge_run(drawn, f, control, chains, request$threads, precision)
    shortfall <- draws_wanted(round$fit$summary, round$shares, drawn)
    if (drawn$n >= cap || (max(round$excess, shortfall) <= 1 && !round$unsettled)) break
    request$n <- min(cap, ceiling(drawn$n * growth_for(round$excess, shortfall)))
    drawn <- grow_run(drawn, request, streams)
  }
  for (said in round$said) if (inherits(said, "warning")) warning(said) else message(said)
  warn_of_flags(round$fit$summary)
  if (round$excess > 1) {
    warn("precision", "The run stopped at its cap of %s a chain, where the largest error is %.2g sd
          (%s), above the `precision` of %g. Raise `n`, or accept less.", plural(cap, "draw"),
         round$excess * precision, round$worst, precision)
  }
  round$fit
}

# A mixed model's draws are thinned on the way to some number of effective ones, so it needs that.
default_effective <- function(model) if (leading_count(model) < model$dim) flag_tuning$least_ess

# The chain, grown until each leading variable has so many `effective` draws, unless that is NULL.
grow_to_effective <- function(chain, effective, cap_of, request, streams) {
  tuning <- precision_tuning
  threads <- request$threads
  while (!is.null(effective) && chain$n < cap_of(chain)) {
    values <- standardise(user_draws(chain, threads, with_effects = FALSE), threads)
    time <- autocorrelation_time(values, chain$chains, threads)
    shortfall <- effective * time / nrow(values)
    if (shortfall <= 1) break
    chain <- thinned_chain(chain, further_thinning(chain, time))
    # A little more than seems needed, or it would fall short half of the time.
    request$n <- min(cap_of(chain), ceiling(chain$n * min(1.05 * shortfall, tuning$most_growth)))
    chain <- grow_run(chain, request, streams)
  }
  chain
}

thinned_cap <- function(cap, chain) min(cap, precision_tuning$most_moves %/% thin_of(chain$sampler))

further_thinning <- function(chain, time) {
  if (effect_count(chain) == 0 || has_step_bias(chain)) return(1)
  tuning <- precision_tuning
  max(1, floor(min(time / tuning$thinned_time, tuning$most_thin / thin_of(chain$sampler),
                   chain$n / tuning$first_times)))
}

# Errors fall faster than the root of the draws, since the fits improve too, which leaves some room.
growth_for <- function(excess, shortfall) {
  min(max(excess^2, shortfall, precision_tuning$least_growth), precision_tuning$most_growth)
}

# The factor by which the effective draws fall short: of 400 if more are cheap, and of clearing the
# flags for too few. `shares` are the errors in sds.
draws_wanted <- function(table, shares, chain) {
  overall <- flag_tuning$least_ess / min(table$ess, Inf, na.rm = TRUE)
  more <- (max(overall, precision_tuning$least_growth) - 1) * draw_count(chain)
  cheap <- more * chain$model$cost < precision_tuning$spare_cost
  # The shortfall falls with the draws, and the error at least with their root.
  clearing <- pmin(table$shortfall, (shares * table$shortfall / flag_tuning$read_digit)^(2 / 3))
  flagged <- table$flag %in% c("few_draws", "few_beyond")
  max(0, if (cheap) overall, if (any(flagged)) precision_tuning$least_growth, clearing[flagged])
}

first_length <- function(recipe, chains) {
  tuning <- precision_tuning
  known <- isTRUE(recipe$fits_at_once) && is_smooth(recipe$model)
  # Of a Langevin chain on a standard normal.
  time <- if (is.null(recipe$whitening)) 1 else min(4 / recipe$step, 100)
  cheap <- max(tuning$least_draws, tuning$round_cost / recipe$model$cost)
  # A target that is not known to have light tails gets enough draws for their check.
  draws <- min(if (known) cheap, tail_draws)
  # Fewer draws than can be whitened get hardly any control on their sds.
  dim <- leading_count(recipe$model)
  if (dim <= most_dense_dim) draws <- max(draws, whitening_draws(dim))
  ceiling(max(tuning$first_times * time, draws / chains))
}

# The chain, with request$n draws. An automatic ULA step that the new draws show to be too large
# starts over at half.
grow_run <- function(chain, request, streams) {
  started <- now()
  release_memory(chain)
  mends <- is.null(request$step) && chain$sampler$biased
  more <- tryCatch(continue_chain(chain, request$n - chain$n, chain$n, request$threads, TRUE),
                   vrmcmc_diverged = function(e) if (!mends) stop(e))
  longer <- if (!is.null(more)) append_draws(chain, more)
  if (mends && !is.null(longer)) longer$path_weights <- path_weights(longer, request$threads)
  if (mends && is.null(longer$path_weights)) {
    recipe <- chain_recipe(chain)
    recipe$step <- recipe$step / 2
    longer <- run_request(recipe, request, streams)
  }
  longer$seconds <- chain$seconds + now() - started
  longer
}

# The `fit` with its summary, which holds the flags; the errors' `shares` of their sds, by what
# factor the largest is in `excess` of the precision, and which is that `worst`; whether the chains
# are `unsettled`; and the conditions that were `said`, which count only if the run ends here.
judge_run <- function(drawn, f, control, chains, threads, precision) {
  said <- list()
  hold <- function(condition) {
    if (!inherits(condition, "vrmcmc_flagged")) said[[length(said) + 1]] <<- condition
    invokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  withCallingHandlers(vrmcmc_warning = hold, vrmcmc_message = hold, {
    warn_of_sampling(drawn)
    fit <- estimate_drawn(drawn, f, control, chains, threads)
    fit$summary <- fit_summary(fit, eval(formals(vr_summary)$probs), control, threads)
  })
  shares <- error_shares(fit$summary)
  worst <- fit$summary[which.max(shares), ]
  list(fit = fit, shares = shares, excess = max(shares) / precision, said = said,
       worst = sprintf("%s of %s", worst$statistic, quoted(worst$variable)),
       unsettled = any(vapply(said, inherits, TRUE, "vrmcmc_rhat")))
}

# Each entry's error, in sds of its output.
error_shares <- function(table) {
  errors <- wide_column(table, "mcse")
  c(t(ifelse(errors > 0, errors / wide_column(table, "estimate")[, "sd"], 0)))
}
