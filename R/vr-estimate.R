#' Estimate expectations from a chain
#'
#' Averages `f` over the draws, less the control's zero-mean terms, and says how large the error
#' still is.
#'
#' @section The function f:
#' * `NULL`: every variable, but for the single effects of a mixed model.
#' * A one-sided formula in the variables' names, read as R code: `~ a > 0`,
#'   `~ cbind(total = a + b, ratio = a / b)`.
#' * A function. It is given a matrix with a row per draw and returns a vector or a matrix. One
#'   written for a single point, such as `function(x) x / sum(x)`, is recognised and applied row by
#'   row.
#' * In `vr_estimate()` only, ready values: a vector, matrix or data frame with a row per draw, an
#'   array of iterations x chains x outputs, or an object of posterior. Rows go chain after chain,
#'   or as they were given to [as_chain()].
#'
#' `f` gives each draw its own value. `~ mean(plogis(a + b * ages))` does, but `~ median(a)` and
#' `~ a - mean(a)` summarise across draws and are refused: use `vr_summary()`. In a formula, code
#' that spells a variable's name, such as `I(x^2)`, `a:b` or `theta[1]`, is that variable, and
#' `theta` is all of `theta[1]`, `theta[2]`, ...
#'
#' @section Standard errors:
#' They come from the autocovariances of the corrected draws about their overall mean, by Geyer's
#' initial monotone sequence, so chains that disagree widen them. They also allow for the tail
#' beyond the most extreme draws; see `vignette("methods")`. Where that cannot be enough, a warning
#' names the output; see [vr_warnings]. They cannot see a mode that no chain visited, or an event
#' that never occurred.
#'
#' @param chain A [vr_chain], from a sampler or [as_chain()]; or a [vr_fit], a [vr_glm()] or a Stan
#'   fit, for its draws.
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
  chain <- unwrapped(chain, "chain")
  made <- if (inherits(chain, "vr_fit")) check_fit(chain, "chain")$made
  chain <- chain_of(chain, "chain")
  check_affordable(check_served(check_control(control), chain), chain_dim(chain))
  threads <- check_threads(threads)
  if (!is.null(train)) {
    train <- chain_of(train, "train")
    insist(is_computable(f), f, "f", "a formula or a function when `train` is given")
  }

  started <- now()
  outputs <- new_outputs(f)
  trained <- control
  if (!is.null(train) && learns_ahead(control)) {
    training <- new_view(align_training(train, chain), threads, cross = FALSE, serves_n = chain$n)
    trained <- train_control(control, training, outputs)
    outputs <- renewed_outputs(outputs)
  }
  training_seconds <- now() - started
  view <- new_view(chain, threads, made = c(chain$checked, made))
  # These come first, since a long chain has no room for them beside its corrected values.
  output_rhat(outputs, view)
  release_memory(chain)
  step_bias(outputs, view)
  release_memory(chain)
  started <- now()
  result <- estimate(view, outputs, list(statistic_mean()), trained)
  seconds <- c(sampling = chain$seconds %||% NA, training = train$seconds %||% 0,
               correction = training_seconds + now() - started)
  fit <- with_draws(new_fit(result, control, seconds), result$found)
  warn_of_findings(result$found)
  warn_of_flags(result$table)
  fit
}
