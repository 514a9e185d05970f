#' Fits
#'
#' A `vr_fit` holds estimates with their Monte Carlo errors. The intervals are for that error: they
#' are not credible intervals of the posterior.
#'
#' `summary()` and `as.data.frame()` give a row per output, with these columns:
#'
#' | Column | Meaning |
#' |---|---|
#' | `variable` | the output's name |
#' | `estimate`, `mcse` | the controlled estimate and its standard error |
#' | `lower`, `upper` | its 95% interval |
#' | `plain`, `plain_mcse` | the plain average and its standard error |
#' | `vrf` | the variance reduction factor, `(plain_mcse / mcse)^2` |
#' | `step_bias` | the chain's mean minus the target's: 0 if Metropolis, `NA` where unknown |
#' | `rhat` | the rank-normalised split R-hat of the raw values, thinned beyond 40,000 draws |
#'
#' The element `chosen` says in words which terms each output got, `estimand` is `"target"` or
#' `"chain"`, and `chain` is the [vr_chain], unless the draws were not kept.
#'
#' @param x,object A `vr_fit`.
#' @param digits Whole number of significant digits for standard errors. Estimates are shown to the
#'   same decimal place.
#' @param parm Character or integer vector: which outputs. All by default.
#' @param level Number between 0 and 1: the intervals' coverage.
#' @param ... Ignored.
#' @return For k outputs, `coef()` gives a named vector of length k, `vcov()` the k x k covariance
#'   of the Monte Carlo errors (correlations by batch means), `confint()` a k x 2 matrix, and
#'   `as.array()` the corrected values of `f`, as iterations x chains x outputs.
#' @seealso [autoplot.vr_fit()], [vr_efficiency()]
#' @name vr_fit
#' @examples
#' set.seed(1)
#' fit <- vr_ula(model_logistic(case ~ spontaneous + induced, infert))
#' summary(fit)
#' coef(fit)
#' confint(fit, level = 0.99)
NULL

# `summaries` are on the standardised scale that `standard` describes.
new_fit <- function(summaries, standard, control, corrected, seconds, n = corrected$chain$n) {
  chain <- corrected$chain
  plain <- summaries$plain
  reduced <- summaries$reduced
  treatment <- bias_treatment(control, corrected)
  estimate <- standard$centre + standard$scale * reduced$mean
  # No estimate is better than its rounding, or than a gradient from differences.
  rounding <- 8 * .Machine$double.eps * (1 + abs(estimate) / standard$scale) +
    if (isTRUE(chain$model$no_gradient)) 1e-8 else 0
  error <- sqrt(reduced$error^2 + (plain$sd > 0) * rounding^2 +
                  if (treatment == "counted") remaining_bias(
                    summaries$bias, plain, reduced
                  )^2 else 0)
  if (inherits(control, "cv_none")) error <- plain$error
  mcse <- standard$scale * error
  table <- list2DF(list(
    variable = standard$names, estimate = estimate, mcse = mcse,
    lower = estimate - stats::qnorm(0.975) * mcse, upper = estimate + stats::qnorm(0.975) * mcse,
    plain = standard$centre + standard$scale * plain$mean,
    plain_mcse = standard$scale * plain$error,
    vrf = ifelse(error > 0, (plain$error / error)^2, 1),
    step_bias = if (identical(chain$sampler$move, "metropolis")) 0 * mcse else standard$scale *
      summaries$bias$mean,
    rhat = summaries$rhat
  ))
  centred <- function(found) found$batch_sums - outer(found$batch_weight, found$mean)
  new_object(
    "vr_fit", table = table, control = control$label, sampler = chain$sampler$name,
    chosen = stats::setNames(ifelse(corrected$report == "", "plain average", corrected$report),
                             standard$names),
    estimand = if (treatment == "included") "chain" else "target", bias_treatment = treatment,
    source = chain$description %||% describe_chain(chain, n), seconds = seconds,
    variance_ratio = ifelse(plain$sd > 0, (reduced$sd / plain$sd)^2, 1),
    batches = list(plain = centred(plain), reduced = centred(reduced), weight = plain$batch_weight,
                   ends = plain$batch_ends, scale = standard$scale)
  )
}

# What became of the step bias.
bias_treatment <- function(control, corrected) {
  if (!isTRUE(corrected$chain$sampler$biased)) return("absent")
  if (control$estimand == "chain") return("included")
  if (!isTRUE(control$removes_bias)) return("reduced")
  if (isTRUE(corrected$unbiased)) "removed" else "counted"
}

check_fit <- function(fit, name = "fit") {
  check_object(fit, name, "vr_fit", "a fit, such as vr_estimate() returns")
}

#' @rdname vr_fit
#' @export
summary.vr_fit <- function(object, ...) check_fit(object, "object")$table

#' @rdname vr_fit
#' @export
as.data.frame.vr_fit <- function(x, ...) summary(x)

#' @rdname vr_fit
#' @export
coef.vr_fit <- function(object, ...) {
  stats::setNames(summary(object)$estimate, object$table$variable)
}

#' @rdname vr_fit
#' @export
vcov.vr_fit <- function(object, ...) {
  table <- summary(object)
  sums <- object$batches$reduced
  # Neighbouring batches are merged until they are nearly independent.
  while (nrow(sums) >= 60 &&
           any(batch_variance(sums, rep(1, nrow(sums))) * nrow(sums)^2 > 1.3 * colSums(sums^2))) {
    sums <- rowsum(sums, (seq_len(nrow(sums)) + 1) %/% 2)
  }
  size <- sqrt(colSums(sums^2))
  covariance <- crossprod(sums * rep(ifelse(size > 0, table$mcse / size, 0), each = nrow(sums)))
  diag(covariance) <- table$mcse^2
  dimnames(covariance) <- list(table$variable, table$variable)
  covariance
}

#' @rdname vr_fit
#' @export
confint.vr_fit <- function(object, parm = NULL, level = 0.95, ...) {
  table <- summary(object)
  insist(is_number(level) && level > 0 && level < 1, level, "level",
              "a number between 0 and 1")
  ends <- c(1 - level, 1 + level) / 2
  intervals <- table$estimate + outer(table$mcse, stats::qnorm(ends))
  dimnames(intervals) <- list(
    table$variable, paste(format(100 * ends, trim = TRUE, digits = 3), "%")
  )
  intervals[pick_variables(parm, table$variable, "parm"), , drop = FALSE]
}

pick_variables <- function(picked, names, argument) {
  index <- if (is.null(picked)) {
    seq_along(names)
  } else {
    match(picked, if (is.character(picked)) names else seq_along(names))
  }
  if (length(index) == 0 || anyNA(index)) {
    bad_argument("`%s` must be among %s.", argument, quoted(names, 10))
  }
  index
}

#' @rdname vr_fit
#' @export
as.array.vr_fit <- function(x, ...) {
  kept <- check_fit(x, "x")$corrected
  if (is.null(kept)) bad_argument("This fit has no draws: it was made with `keep_draws = FALSE`.")
  by_chain(t(t(kept$values) * kept$scale + kept$centre), x$chain$chains, x$table$variable)
}
