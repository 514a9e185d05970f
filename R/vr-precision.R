# `precision`: the run starts small, and grows until every row of vr_summary() is that precise.

precision_tuning <- list(
  # Draws per chain, unless the user gives `n`.
  cap = 50000,
  # The first run has this many autocorrelation times a chain, for R-hat and the standard errors to
  # mean something. A target that is not known to have light tails gets enough draws in all for the
  # check of them, and for scouts.
  first_times = 28, least_n = 100, least_draws = 400, checked_draws = 2000,
  # A second round costs about this many operations, so cheap draws are not spared: each costs its
  # step, and its share of the summary.
  round_cost = 4e7, draw_cost = 2e4,
  # Errors fall faster than the root of the draws, since the fits improve too. A round aims below
  # the precision, and grows enough to be worth its summary but not far on a rough forecast.
  growth_power = 1.7, aim = 0.85, least_growth = 1.5, most_growth = 10,
  # With more outputs than this, a few of them are tried before all are.
  probe_beyond = 30, probes = 6
)

precision_goal <- function(precision, sampler_for, n_given, burn_in_given) {
  if (is.null(precision)) return(NULL)
  list(precision = check_positive(precision, "precision"), n_is_cap = n_given,
       request = function(...) density_request(sampler_for, ..., ends_early = !burn_in_given))
}

# In many dimensions the cap is lower, so that growing a chain takes at most about 2 GB.
default_cap <- function(dim, chains) {
  max(precision_tuning$least_n, min(precision_tuning$cap, floor(3e7 / (dim * chains))))
}

# `request` is from density_request(), with the cap as its `n`. The first `chains` are averaged.
estimate_to_precision <- function(request, f, control, chains, precision) {
  started <- now()
  cap <- request$n
  streams <- new_streams(request$chains)
  recipe <- prepare_recipe(request$sampler, request$model, request)
  request$n <- min(cap, first_length(recipe, chains))
  drawn <- run_request(recipe, request, streams)
  drawn$seconds <- now() - started
  repeat {
    round <- judge_run(drawn, f, control, chains, request$threads, precision, drawn$n == cap)
    if (drawn$n == cap || (round$excess <= 1 && !round$unsettled)) break
    request$n <- min(cap, ceiling(drawn$n * growth_for(round$excess)))
    drawn <- grow_run(drawn, request, streams)
  }
  for (said in round$said) if (inherits(said, "warning")) warning(said) else message(said)
  if (round$excess > 1) {
    warn("precision", "The run stopped at its cap of %s a chain, where the largest error is %.2g sd
          (%s), above the `precision` of %g. Raise `n`, or accept less.", plural(cap, "draw"),
         round$excess * precision, round$worst, precision)
  }
  round$fit
}

growth_for <- function(excess) {
  tuning <- precision_tuning
  min(max((excess / tuning$aim)^tuning$growth_power, tuning$least_growth), tuning$most_growth)
}

first_length <- function(recipe, chains) {
  tuning <- precision_tuning
  known <- isTRUE(recipe$fits_at_once) && is_smooth(recipe$model)
  # Of a Langevin chain on a standard normal.
  time <- if (is.null(recipe$whitening)) 1 else min(4 / recipe$step, 100)
  draws <- if (known) tuning$least_draws else tuning$checked_draws
  draws <- max(draws, tuning$round_cost / (recipe$model$cost + tuning$draw_cost))
  ceiling(max(tuning$least_n, tuning$first_times * time, draws / chains))
}

# The chain, with request$n draws. An automatic ULA step that the new draws show to be too large
# starts over at half.
grow_run <- function(chain, request, streams) {
  started <- now()
  mends <- is.null(request$step) && chain$sampler$biased
  more <- tryCatch(continue_chain(chain, request$n - chain$n, chain$n, request$threads),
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

# The `fit` with its summary; by what factor its largest error is in `excess` of the precision, and
# which is the `worst`; whether the chains are `unsettled`; and the conditions that were `said`,
# which count only if the run ends here.
judge_run <- function(drawn, f, control, chains, threads, precision, last) {
  frugal <- function(control) {
    control$stages <- content_with(control$stages, error = precision)
    control
  }
  said <- list()
  hold <- function(condition) {
    said[[length(said) + 1]] <<- condition
    invokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  withCallingHandlers(vrmcmc_warning = hold, vrmcmc_message = hold, {
    kept <- select_chains(drawn, seq_len(chains))
    probed <- if (last) 0 else probed_error(kept, f, frugal(cv_auto()), threads)
    if (probed > precision) return(list(excess = probed / precision))
    warn_of_sampling(drawn)
    fit <- estimate_drawn(drawn, f, frugal(control), chains, threads)
    subject <- summary_subject(fit, NULL, cv_auto(), threads)
    fit$summary <- summary_table(subject, default_probs, frugal(cv_auto()))
  })
  table <- fit$summary
  sds <- table$estimate[table$statistic == "sd"]
  errors <- pmax(table$mcse, rep(fit$table$mcse, each = nrow(table) / length(sds)))
  shares <- ifelse(errors > 0, errors / rep(sds, each = nrow(table) / length(sds)), 0)
  worst <- which.max(shares)
  list(fit = fit, excess = shares[worst] / precision, said = said,
       worst = sprintf("%s of %s", table$statistic[worst], quoted(table$variable[worst])),
       unsettled = any(vapply(said, inherits, TRUE, "vrmcmc_rhat")))
}

# The largest error of the tail quantiles of a few outputs, in sds; 0 where there are few in all.
probed_error <- function(chain, f, control, threads) {
  tuning <- precision_tuning
  if (is.null(f) && chain_dim(chain) <= tuning$probe_beyond) return(0)
  view <- new_view(chain, threads)
  values <- keeping_draws(chain, evaluate_outputs(f, chain, threads))
  if (ncol(values) <= tuning$probe_beyond) return(0)
  some <- values[, evenly(ncol(values), tuning$probes), drop = FALSE]
  found <- summary_quantiles(list(view = view, f = some, values = some), range(default_probs),
                             control, outputs = ncol(values))
  # The worst of many outputs is worse than the worst of these.
  max(t(found$mcse) / column_scales(some, threads)$scale) / tuning$aim
}
