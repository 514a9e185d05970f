#' Fits in other packages
#'
#' Methods through which packages for tables and plots read a fit.
#'
#' Give bayesplot `posterior::as_draws(fit)`. On the fit itself it reads the corrected values, whose
#' spread is not the posterior's, and a warning says so.
#'
#' The generics of posterior and coda that count, select or rearrange draws take a fit or a chain,
#' and `rhat()` and bayesplot's `neff_ratio()` a fit.
#'
#' A generic of stats, broom, posterior, coda or bayesplot that has no meaning for an object of
#' this package raises an error of class `vrmcmc_unsupported_method`, which says what to call.
#'
#' @param x A [vr_fit].
#' @param conf.int `TRUE` or `FALSE`: whether to add a credible interval.
#' @param conf.level Number between 0 and 1: its probability.
#' @param exponentiate `TRUE` or `FALSE`. As in broom, `TRUE` takes the exponential of `estimate`
#'   and of the interval, and leaves the errors on their scale. A regression's `sigma`, `dispersion`
#'   and other variables that are no coefficients stay as they are. For the mean of an odds ratio,
#'   use [vr_summary()].
#' @param ... Ignored.
#' @return `generics::tidy()` gives a data frame with a row per output: `term`; `estimate`, the
#'   posterior mean; `std.error`, the posterior sd; with `conf.int`, `conf.low` and `conf.high`; and
#'   `mcse`, the mean's Monte Carlo error. The sd and interval are those of [vr_summary()]. Without
#'   draws there is no interval, and the sd is the printed one, or `NA`.
#'
#'   `posterior::as_draws()` gives a `draws_array` of the outputs' values as they were drawn, with
#'   no control. ULA's keep their step bias. `coda::as.mcmc.list()` gives the same as an
#'   `mcmc.list`.
#' @examples
#' set.seed(1)
#' fit <- vr_mala(model_glm(breaks ~ wool + tension, poisson, warpbreaks), n = 1000)
#' posterior::as_draws(fit)
#' if (requireNamespace("generics", quietly = TRUE)) generics::tidy(fit, conf.int = TRUE)
#' @method tidy vr_fit
#' @rawNamespace S3method(generics::tidy, vr_fit)
tidy.vr_fit <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, ...) {
  x <- check_fit(x, "x")
  conf.int <- check_flag(conf.int, "conf.int")
  ends <- interval_ends(conf.level, "conf.level")
  spread <- if (conf.int || (!is.null(x$chain) && offers(x$chain, "draws"))) {
    table <- once_per_warning(fit_summary(x, if (conf.int) ends else numeric()))
    wide_column(table, "estimate")[, -1, drop = FALSE]
  } else {
    matrix(as.numeric(x$spread[, 1])[seq_len(nrow(x$table))])
  }
  tidy_table(x$table$variable, x$table$estimate, spread[, 1], x$table$mcse,
             if (conf.int) spread[, 2:3, drop = FALSE], x$auxiliary, exponentiate)
}

# `interval` and `quantiles` are NULL, or have a row per term.
tidy_table <- function(term, mean, sd, mcse, interval, auxiliary, exponentiate, quantiles = NULL) {
  if (!is.null(interval)) colnames(interval) <- c("conf.low", "conf.high")
  places <- cbind(estimate = mean, interval, quantiles)
  if (check_flag(exponentiate, "exponentiate")) {
    places[!term %in% auxiliary, ] <- exp(places[!term %in% auxiliary, ])
  }
  data.frame(term, places[, 1, drop = FALSE], std.error = sd, places[, -1, drop = FALSE], mcse,
             row.names = NULL, check.names = FALSE)
}

#' @rdname tidy.vr_fit
#' @method as_draws vr_fit
#' @rawNamespace S3method(posterior::as_draws, vr_fit)
as_draws.vr_fit <- function(x, ...) weighted_draws(as.matrix(x), x$chain)

#' @rdname tidy.vr_fit
#' @method as.mcmc.list vr_fit
#' @rawNamespace S3method(coda::as.mcmc.list, vr_fit)
as.mcmc.list.vr_fit <- function(x, ...) coda_chains(as.matrix(x), x$chain)

# For posterior and bayesplot, which get them from guard_generics().

rhat.vr_fit <- function(x, ...) stats::setNames(summary(x)$rhat, names(coef(x)))

neff_ratio.vr_fit <- function(object, ...) {
  stats::setNames(summary(object)$ess / draw_count(kept_chain(object)), names(coef(object)))
}
