#' Fits in other packages
#'
#' Methods through which packages for tables and plots read a fit.
#'
#' Give bayesplot `posterior::as_draws(fit)` and not the fit itself: `as.array()` of a fit holds the
#' corrected values, whose spread is not the posterior's.
#'
#' @param x,object A [vr_fit].
#' @param conf.int `TRUE` or `FALSE`: whether to add a credible interval.
#' @param conf.level Number between 0 and 1: its probability.
#' @param exponentiate `TRUE` or `FALSE`. As in broom, `TRUE` takes the exponential of `estimate`
#'   and of the interval, and leaves the errors on their scale. For the mean of an odds ratio, use
#'   [vr_summary()].
#' @param ... Ignored.
#' @return `generics::tidy()` gives a data frame with a row per output: `term`; `estimate`, the
#'   posterior mean; `std.error`, the posterior sd; with `conf.int`, `conf.low` and `conf.high`; and
#'   `mcse`, the mean's Monte Carlo error. The sd and interval are those of [vr_summary()]. Without
#'   draws there is no interval, and the sd is the printed one, or `NA`.
#'
#'   `posterior::as_draws()` gives a `draws_array` of the outputs' values as they were drawn, with
#'   no control. ULA's keep their step bias.
#'
#'   For a regression, `nobs()` gives the number of rows with a positive weight, and `formula()` the
#'   model's formula.
#' @examples
#' set.seed(1)
#' fit <- vr_mala(model_glm(breaks ~ wool + tension, poisson, warpbreaks), n = 1000)
#' nobs(fit)
#' formula(fit)
#' posterior::as_draws(fit)
#' if (requireNamespace("generics", quietly = TRUE)) generics::tidy(fit, conf.int = TRUE)
#' @method tidy vr_fit
#' @rawNamespace S3method(generics::tidy, vr_fit)
tidy.vr_fit <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, ...) {
  x <- check_fit(x, "x")
  conf.int <- check_flag(conf.int, "conf.int")
  check_level(conf.level, "conf.level")
  rescale <- if (check_flag(exponentiate, "exponentiate")) exp else identity
  spread <- if (conf.int || (!is.null(x$chain) && offers(x$chain, "draws"))) {
    probs <- if (conf.int) c(1 - conf.level, 1 + conf.level) / 2 else numeric()
    unname(wide_column(once_per_warning(fit_summary(x, probs)), "estimate")[, -1, drop = FALSE])
  } else {
    matrix(as.numeric(x$spread[, 1])[seq_len(nrow(x$table))])
  }
  list2DF(c(
    list(term = x$table$variable, estimate = rescale(x$table$estimate), std.error = spread[, 1]),
    if (conf.int) list(conf.low = rescale(spread[, 2]), conf.high = rescale(spread[, 3])),
    list(mcse = x$table$mcse)
  ))
}

#' @rdname tidy.vr_fit
#' @method as_draws vr_fit
#' @rawNamespace S3method(posterior::as_draws, vr_fit)
as_draws.vr_fit <- function(x, ...) {
  x <- check_fit(x, "x")
  view <- fit_view(x)
  if (!offers(view, "draws")) bad_argument("`x` holds the points of an integral, and no draws.")
  weighted_draws(output_values(fit_outputs(x), view), view$chain)
}

#' @rdname tidy.vr_fit
#' @importFrom stats nobs
#' @export
nobs.vr_fit <- function(object, ...) {
  model <- regression_of(check_fit(object, "object"), "nobs()")
  # Without one, the model is from a format that stored some rows twice.
  layout_of(model, "nobs()")
  count_observations(model)
}

#' @rdname tidy.vr_fit
#' @importFrom stats formula
#' @export
formula.vr_fit <- function(x, ...) {
  formula(layout_of(regression_of(check_fit(x, "x"), "formula()"), "formula()")$terms)
}

regression_of <- function(fit, verb) {
  if (is.null(fit$chain)) {
    bad_argument("%s needs the draws and their model, and this fit was made with `keep_draws =
                  FALSE`. Fit it again without that.", verb)
  }
  if (!inherits(fit$chain$model, "vr_model_regression")) {
    bad_argument("%s needs a fit of model_glm(), model_logistic() or model_probit(). For any other,
                  give what you want to know to vr_summary() as `f`.", verb)
  }
  fit$chain$model
}

layout_of <- function(model, verb) {
  model$layout %||% fail("format", "%s needs the regression's formula, and this one was saved by a
                          version that did not keep it. Make the model again, and fit that.", verb)
}
