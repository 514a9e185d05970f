#' Tables of a regression
#'
#' All figures are controlled ones, and all speak of the posterior: `coef()` gives its means, and
#' `confint()` credible intervals.
#'
#' `formula()`, `terms()`, `nobs()` and `weights()` are as in [fitted.vr_fit()].
#'
#' @param x,object,formula A `vr_glm`, from [vr_glm()].
#' @param level,prob,conf.level Number between 0 and 1: the probability of a central credible
#'   interval.
#' @param parm,pars Character or integer vector: which variables. By default the coefficients, and
#'   for `pars` all that the fit prints. A level's random effect can be named too.
#' @param digits Whole number of significant digits for each sd, whose decimals its row gets.
#' @inheritParams tidy.vr_fit
#' @param ... For `quantile()`, `probs`. Otherwise not used.
#' @return For p coefficients:
#'
#' * `summary()`: a list whose `coefficients` and `auxiliary` are matrices. They have a row per
#'   variable, with its mean, sd and quantiles, the mean's `mcse`, `ess` and `rhat`.
#' * `coef()`: a named vector of length p. `vcov()`: a p x p matrix, of the controlled sds and the
#'   draws' correlations.
#' * `confint()`, `rstantools::posterior_interval()`, `quantile()`: a matrix with a row per
#'   variable.
#' * `sigma()`: the mean of `sigma`, or for the Gamma of the root of `dispersion`; otherwise 1.
#' * `generics::tidy()`: a data frame with a row per coefficient, as in [tidy.vr_fit()].
#' * `generics::glance()`: a data frame of one row, with `nobs`, `sigma`, `draws`, the least `ess`,
#'   the largest `rhat`, and the `precision` reached.
#' * `rstantools::prior_summary()`: a data frame of each `variable`, and its prior's `distribution`,
#'   `mean` and `sd`.
#' * `family()`, `model.frame()`, `model.matrix()`: as for [stats::glm()].
#' @examples
#' set.seed(1)
#' fit <- vr_glm(mpg ~ wt + factor(cyl), data = mtcars)
#' summary(fit)
#' confint(fit, level = 0.9)
#' @export
summary.vr_glm <- function(object, level = 0.95, ...) {
  fit <- unwrapped(object, "object")
  ends <- interval_ends(level, "level")
  table <- glm_table(object, c(ends[1], 0.5, ends[2]))
  wide <- cbind(wide_column(table, "estimate"), as.matrix(fit$table[c("mcse", "ess", "rhat")]))
  own <- seq_along(coef(object))
  structure(
    list(coefficients = wide[own, , drop = FALSE], auxiliary = wide[-own, , drop = FALSE],
         table = table, heading = glm_heading(object), priors = prior_lines(fit$chain$model),
         source = describe_chain(fit$chain, tuning = TRUE)),
    class = "vr_glm_summary"
  )
}

glm_heading <- function(object) {
  model <- glm_model_of(object)
  dropped <- length(model$layout$dropped)
  note <- if (dropped > 0) sprintf(" (%d with missing values dropped)", dropped)
  c(paste0("<vr_glm> ", model$label, note), strwrap(deparse1(formula(object)), exdent = 2),
    group_sentence(model))
}

#' @rdname summary.vr_glm
#' @export
print.vr_glm <- function(x, digits = 3, ...) {
  table <- kept_summary(unwrapped(x), interval_probs, x$fit$method)
  writeLines(glm_heading(x))
  print(format_posterior(table, digits), quote = FALSE, right = TRUE)
  mixed <- !is.null(glm_model_of(x)$groups)
  say(posterior_sentence(table), paste0("For the priors and the sampler, see summary()",
                                        if (mixed) "; for each group, lme4::ranef()", "."))
  invisible(x)
}

#' @export
print.vr_glm_summary <- function(x, digits = 3, ...) {
  checks <- rbind(x$coefficients, x$auxiliary)
  writeLines(c(x$heading, x$priors, "Posterior:"))
  print(cbind(format_posterior(x$table, digits), ess = sprintf("%.0f", checks[, "ess"]),
              rhat = sprintf("%.2f", checks[, "rhat"])), quote = FALSE, right = TRUE)
  say(posterior_sentence(x$table),
      "ess: the effective number of plain draws. rhat: near 1 if the chains agree.", x$source)
  invisible(x)
}

#' @export
as.data.frame.vr_glm_summary <- function(x, ...) as.data.frame(rbind(x$coefficients, x$auxiliary))

# Each row to the decimals that give its sd so many `digits`.
format_posterior <- function(table, digits) {
  digits <- check_count(digits, "digits", most = 15)
  wide <- wide_column(table, "estimate")
  format_statistics(wide, array(wide[, "sd"], dim(wide)), digits, wide_column(table, "flag") != "")
}

posterior_sentence <- function(table) {
  ends <- range(as.numeric(substring(grep("^q", table$statistic, value = TRUE), 2)))
  c(sprintf("%g%% to %g%% is the %g%% credible interval. The Monte Carlo error of any entry is at
             most %s of its row's sd.", ends[1], ends[2], diff(ends),
            format_error(max(error_shares(table)), 1)),
    flag_sentence(table$flag))
}

#' @rdname summary.vr_glm
#' @method prior_summary vr_glm
#' @rawNamespace S3method(rstantools::prior_summary, vr_glm)
prior_summary.vr_glm <- function(object, ...) {
  model <- glm_model_of(object)
  structure(prior_table(model), lines = prior_lines(model, Inf),
            class = c("vr_prior_summary", "data.frame"))
}

#' @export
print.vr_prior_summary <- function(x, ...) {
  lines <- attr(x, "lines")
  if (length(lines) != nrow(x) + 1) return(NextMethod())
  writeLines(lines)
  invisible(x)
}
