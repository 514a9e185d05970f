#' Sample and estimate in one call
#'
#' `vr_ula()` and `vr_mala()` run [sample_ula()] or [sample_mala()] and pass the chains to
#' [vr_estimate()]. With the defaults they need no tuning and estimate means under the target.
#' `vr_mala()` has no step bias to remove, and is the safer of the two on targets with steep walls.
#'
#' @section Precision:
#' With `precision`, the run starts small and grows until every row of [vr_summary()] under its
#' `control` has an `mcse` below `precision` times its variable's sd, the chains agree, and there
#' are 400 effective draws. Where draws are dear it stops at fewer, if no entry is flagged for that
#' (see [vr_warnings]). The fit keeps that summary, so asking for it takes no time. `n`, if you give
#' it, is then the cap on the draws per chain, which is otherwise 50,000 (less beyond 150
#' dimensions, or if thinned). A run that stops there warns, and returns what it has.
#'
#' The warm-up also ends as soon as it has settled, unless you give `burn_in` or `step`. Where the
#' curvature at the mode fits the target, as it does on large data, that takes a few moves. If the
#' whitened target is then near a standard normal, MALA takes Crank-Nicolson proposals (Cotter,
#' Roberts, Stuart and White 2013), whose step need not shrink with the dimension. The control skips
#' its dearer terms for entries that are already precise enough. MALA's chains of a mixed model are
#' thinned, so that its effects do not fill the memory.
#'
#' @inheritSection vr_estimate The function f
#' @inheritParams sample_ula
#' @inheritParams vr_estimate
#' @param train_chains Whole number of further chains, used only to fit the control. With 0 each
#'   chain is corrected by a fit on the rest.
#' @param keep_draws `TRUE` or `FALSE`. With `FALSE` the control is fitted once on a pilot run, and
#'   the `n` draws of each chain are corrected as they come and then dropped, so memory does not
#'   grow with `n`. `step_bias` then comes from the pilot. Kernel controls and step schedules need
#'   the draws.
#' @param precision `NULL`, or a positive number such as 0.01: run only until that precision is met.
#'   See below.
#' @return A [vr_fit]. If estimation fails after sampling, the error condition holds the draws as
#'   its element `chain`, for [vr_estimate()].
#' @examples
#' set.seed(1)
#' model <- model_logistic(case ~ spontaneous + induced, infert)
#' vr_ula(model)
#' vr_mala(model, f = ~ induced > 0)
#' vr_mala(model, precision = 0.01)
#' @export
vr_ula <- function(model, f = NULL, control = cv_auto(), train_chains = 0, n = 5000, step = NULL,
                   burn_in = 1000, chains = 4, init = NULL, precondition = is.null(step),
                   threads = getOption("vrmcmc.threads", 2), keep_draws = TRUE, precision = NULL) {
  goal <- precision_goal(precision, ula_sampler, !missing(n), !missing(burn_in))
  sample_and_estimate(sample_ula, model, f, control, train_chains, n, step, chains, init, threads,
                      keep_draws, goal, burn_in = burn_in, precondition = precondition)
}

#' @rdname vr_ula
#' @export
vr_mala <- function(model, f = NULL, control = cv_auto(), train_chains = 0, n = 5000, step = NULL,
                    burn_in = 1000, chains = 4, init = NULL, precondition = is.null(step),
                    threads = getOption("vrmcmc.threads", 2), keep_draws = TRUE, precision = NULL) {
  goal <- precision_goal(precision, mala_sampler, !missing(n), !missing(burn_in))
  sample_and_estimate(sample_mala, model, f, control, train_chains, n, step, chains, init, threads,
                      keep_draws, goal, burn_in = burn_in, precondition = precondition)
}

# `goal` is NULL, or from precision_goal().
sample_and_estimate <- function(sampler, model, f, control, train_chains, n, step, chains, init,
                                threads, keep_draws, goal = NULL, ...) {
  model <- check_model(model)
  check_f(f)
  check_affordable(check_control(control), model$dim)
  keep_draws <- check_flag(keep_draws, "keep_draws")
  n <- check_count(n, "n", least = 10, most = if (keep_draws) .Machine$integer.max - 2 else 1e11)
  chains <- check_count(chains, "chains", most = 1e6)
  everything <- chains + check_count(train_chains, "train_chains", least = 0, most = 1e6)
  if (!is.null(init)) {
    init <- t(cycle_columns(check_init(init, model, chains), everything))
    init <- to_variables(model, init)
  }
  if (!keep_draws || !is.null(goal)) {
    insist(!is.function(step), step, "step",
           "a number or NULL with `precision`, or when `keep_draws` is FALSE")
  }
  draw <- function(n, by = sampler, ...) {
    by(model, n = n, step = step, chains = everything, init = init, threads = threads, ...)
  }
  once_per_warning(if (!is.null(goal)) {
    insist(keep_draws, keep_draws, "keep_draws", "TRUE with `precision`, which needs the draws")
    cap <- if (goal$n_is_cap) n else default_cap(model$dim, everything)
    estimate_to_precision(draw(cap, goal$request, ...), f, control, chains, goal)
  } else if (keep_draws) {
    estimate_drawn(draw(n, ...), f, control, chains, threads)
  } else {
    pilot <- draw(pilot_length(n, model$dim, everything), ...)
    estimate_streaming(pilot, f, control, n, chains, threads)
  })
}

# The first `chains` are averaged, and any others train.
estimate_drawn <- function(drawn, f, control, chains, threads) {
  chain <- select_chains(drawn, seq_len(chains))
  train <- if (drawn$chains > chains) select_chains(drawn, (chains + 1):drawn$chains)
  keeping_draws(chain, vr_estimate(chain, f, control, train, threads))
}

# An error in `code` carries the draws with it.
keeping_draws <- function(chain, code) {
  tryCatch(code, vrmcmc_error = function(e) {
    e$chain <- chain
    stop(e)
  })
}
