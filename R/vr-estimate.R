#' Estimate expectations from a chain
#'
#' Averages `f` over the draws, less the control's zero-mean terms, and says how large the error
#' still is.
#'
#' @section The function f:
#' * `NULL`: every variable.
#' * A one-sided formula in the variables' names, read as R code: `~ a > 0`,
#'   `~ cbind(total = a + b, ratio = a / b)`.
#' * A function. It is given a matrix with a row per draw and returns a vector or a matrix. One
#'   written for a single point, such as `function(x) x / sum(x)`, is recognised and applied row by
#'   row.
#' * In `vr_estimate()` only, ready values: a vector or a matrix with a row per draw, chain after
#'   chain, or an array of iterations x chains x outputs.
#'
#' @section Standard errors:
#' They come from the autocovariances of the corrected draws about their overall mean, by Geyer's
#' initial monotone sequence, so chains that disagree widen them. They cannot see a mode that no
#' chain visited, or an event that never occurred.
#'
#' @param chain A [vr_chain], from a sampler or [as_chain()].
#' @param f What to average; see below.
#' @param control A `vr_control`, such as [cv_auto()] or [cv_lag()].
#' @param train `NULL`, or a `vr_chain` from the same model and sampler to fit the control on.
#'   Without it each chain is corrected by a fit on the rest, and a lone chain is cut into five
#'   blocks. Controls that are fitted on the same draws do not use it.
#' @param threads Whole number of threads.
#' @return A [vr_fit].
#' @seealso [vr_ula()] samples and estimates in one call. [vr_warnings] explains the warnings.
#' @examples
#' set.seed(1)
#' chain <- sample_mala(model_logistic(case ~ spontaneous + induced, infert))
#' vr_estimate(chain)
#' vr_estimate(chain, ~ cbind(odds_ratio = exp(induced), positive = induced > 0))
#' @export
vr_estimate <- function(chain, f = NULL, control = cv_auto(), train = NULL,
                        threads = getOption("vrmcmc.threads", 2)) {
  check_served(check_control(control), check_chain(chain))
  check_affordable(control, chain_dim(chain))
  threads <- check_threads(threads)
  check_length(chain, "chain")
  if (!is.null(train)) {
    check_length(check_chain(train, "train"), "train")
    insist(is.null(f) || is.language(f) || is.function(f), f, "f",
                "a formula or a function when `train` is given")
  }

  fresh <- is.null(f) && is.null(chain$variables)
  standard <- standardise(evaluate_outputs(f, chain, threads), threads, in_place = fresh)
  release_memory(chain)
  problem <- with_path_weights(new_problem(chain, standard$values, threads, f = f,
                                           standard = standard))
  standard$values <- NULL
  summaries <- list(plain = summarise_problem(problem), bias = measure_step_bias(problem),
                    rhat = rank_rhat(problem$values, chain$chains, threads))

  started <- now()
  problem$owned <- TRUE
  corrected <- if (is.null(train) || control$same_draws) {
    correct(control, problem)
  } else {
    training <- training_problem(align_training(train, chain), f, standard, threads, chain$n)
    apply_fitted(prepare_control(control, training), problem)
  }
  seconds <- c(sampling = chain$seconds %||% NA, training = train$seconds %||% 0,
               correction = now() - started)
  summaries$reduced <- summarise_problem(corrected)
  fit <- new_fit(summaries, standard, control, corrected, seconds)
  fit$chain <- chain
  fit$corrected <- list(values = corrected$values, centre = standard$centre, scale = standard$scale)
  warn_of_fit(fit, summaries, corrected, raw_draws = if (!is.null(f)) chain)
  fit
}

check_length <- function(chain, name) {
  if (chain$n < 10) {
    bad_argument("`%s` needs at least 10 draws per chain, and has %d.", name, chain$n)
  }
}

# Controls see values with mean 0 and sd 1, whatever the scale of f.
standardise <- function(values, threads, by = NULL, in_place = FALSE) {
  if (is.null(by)) {
    moments <- cpp_moments(values, NULL, threads)
    by <- list(centre = moments[1, ], scale = ifelse(moments[2, ] > 1e-300, moments[2, ], 1),
               names = colnames(values))
  }
  if (ncol(values) != length(by$centre)) {
    fail("bad_f", "`f` gave %s on some draws and %d on others.",
         plural(length(by$centre), "output"), ncol(values))
  }
  by$values <- cpp_rescale(values, in_place, by$centre, by$scale, NULL, 0 * by$centre, threads)
  by
}

training_problem <- function(train, f, standard, threads, target_n) {
  values <- standardise(evaluate_outputs(f, train, threads), threads, standard)$values
  c(new_problem(train, values, threads, cross = FALSE, f, standard), list(target_n = target_n))
}

# Mean, sd and standard error of each output, and the sums and weights of a hundred batches a chain.
summarise_problem <- function(problem) {
  chain <- problem$chain
  batches <- min(chain$n, 100, max(10, 1000 %/% chain$chains))
  found <- cpp_summarise(problem$values, chain$chains, problem$weight, batches, problem$threads)
  ends <- floor(chain$n * seq_len(batches) / batches)
  found$batch_ends <- ends
  found$batch_weight <- if (is.null(problem$weight)) {
    rep(diff(c(0, ends)), chain$chains)
  } else {
    diff(c(0, cumsum(problem$weight)[outer(ends, chain$n * (seq_len(chain$chains) - 1), "+")]))
  }
  found$mean <- found$mean + colMeans(matrix(problem$offset, chain$chains, ncol(problem$values)))
  found$error <- sqrt((found$error^2 + problem$extra_variance) * problem$inflation)
  found
}

warn_of_fit <- function(fit, summaries, corrected, raw_draws) {
  chain <- corrected$chain
  stein <- isTRUE(corrected$stein)
  polynomial <- isTRUE(corrected$polynomial)
  exact <- summaries$reduced$sd^2 < 1e4 * exact_share
  if (stein) warn_if_outside(chain)
  if (polynomial || stein) warn_if_heavy_tailed(chain, if (polynomial) 4 else 2, corrected$threads)
  if (isTRUE(chain$sampler$biased)) warn_of_step_bias(fit, summaries, exact)
  if (is.null(chain$proposal)) warn_of_mixing(fit, corrected, raw_draws, all(exact))
}

# An exact fit is right whatever the chains did, provided that the mean exists. But polynomials also
# fit a chain exactly as it runs away from an improper target, so gross disagreement still warns.
warn_of_mixing <- function(fit, corrected, raw_draws, exact) {
  if (exact && !isTRUE(corrected$polynomial)) return(invisible())
  chains <- corrected$chain$chains
  rhat <- if (!is.null(raw_draws)) {
    rank_rhat(user_draws(raw_draws, corrected$threads), chains, corrected$threads)
  }
  warn_if_disagreeing(c(fit$table$rhat, rhat), c(fit$table$variable, raw_draws$names), chains,
                      if (exact) 1.5 else 1.1)
}
