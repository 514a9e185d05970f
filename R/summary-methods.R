#' Tables and plots of a summary
#'
#' All speak of the posterior. A print or a plot of a brms or rstanarm fit shows the variables that
#' those packages show first; the tables have the rest too.
#'
#' @param x,object A `vr_summary`, from [vr_summary()].
#' @param i,parm,variables Which variables: names, stems as in [vr_summary()], or positions; for `i`
#'   also negative positions, or a logical vector.
#' @param j Which statistics, by the column names of `as.matrix()` or by position.
#' @param drop `TRUE` or `FALSE`, as for a matrix.
#' @param n Whole number of variables.
#' @param level,conf.level Number between 0 and 1: the probability of a central credible interval,
#'   whose ends must be among the summary's `probs`.
#' @param probs `NULL` for all of those, or a numeric vector of some.
#' @param digits Whole number of significant digits for standard errors.
#' @inheritParams tidy.vr_fit
#' @param ... For `plot()`, `variables`; for `summary()`, those of `tidy()`. Otherwise ignored.
#' @return
#' | Call | Result |
#' |---|---|
#' | `x[i]`, `head()`, `tail()` | a `vr_summary` of those variables |
#' | `as.data.frame()` | the long table of [vr_summary()] |
#' | `as.matrix()`, `x[i, j]` | the estimates, as variables x statistics |
#' | `generics::tidy()`, `summary()` | a wide table: as in [tidy.vr_fit()], and each quantile |
#' | `coef()` | the means, as a named vector |
#' | `confint()`, `quantile()` | a matrix with a row per variable |
#' | `vcov()` | the controlled sds with the draws' correlations, for up to 200 variables |
#' | `autoplot()`, `plot()` | a forest plot, as a ggplot object; hollow where an entry is flagged |
#' @name vr_summary_methods
#' @examples
#' set.seed(1)
#' found <- vr_summary(vr_mala(model_glm(breaks ~ wool + tension, poisson, warpbreaks), n = 1000))
#' exp(confint(found))
#' summary(found[-1])
#' plot(found[-1])
NULL

#' @rdname vr_summary_methods
#' @export
as.data.frame.vr_summary <- function(x, ...) shown_columns(check_summary(x)$table)

#' @rdname vr_summary_methods
#' @export
as.matrix.vr_summary <- function(x, ...) wide_column(check_summary(x)$table, "estimate")

#' @rdname vr_summary_methods
#' @export
`[.vr_summary` <- function(x, i, j, drop = TRUE) {
  x <- check_summary(x)
  names <- summary_names(x)
  if (missing(i)) i <- seq_along(names)
  if (is.factor(i)) i <- as.character(i)
  picked <- match_stems(if (is.character(i)) i else seq_along(names)[i], names, "i")
  if (!missing(j)) {
    wide <- as.matrix(x)
    return(wide[picked, pick_variables(j, colnames(wide), "j"), drop = drop])
  }
  new_summary(variable_rows(x$table, names[picked]), x$source, x$control,
              x$correlations[picked, picked, drop = FALSE], x$auxiliary, NULL)
}

#' @rdname vr_summary_methods
#' @importFrom utils head
#' @export
head.vr_summary <- function(x, n = 6, ...) x[utils::head(seq_along(coef(x)), n)]

#' @rdname vr_summary_methods
#' @importFrom utils tail
#' @export
tail.vr_summary <- function(x, n = 6, ...) x[utils::tail(seq_along(coef(x)), n)]

#' @rdname vr_summary_methods
#' @export
coef.vr_summary <- function(object, ...) {
  stats::setNames(as.matrix(object)[, "mean"], summary_names(object))
}

#' @rdname vr_summary_methods
#' @export
confint.vr_summary <- function(object, parm = NULL, level = 0.95, ...) {
  ends <- interval_ends(level, "level")
  picked <- match_stems(parm, names(coef(object)), "parm")
  interval_matrix(summary_quantiles(object, ends)[picked, ], summary_names(object)[picked], ends)
}

#' @rdname vr_summary_methods
#' @export
quantile.vr_summary <- function(x, probs = NULL, ...) {
  summary_quantiles(x, check_probs(probs %||% summary_probs(check_summary(x))))
}

#' @rdname vr_summary_methods
#' @export
vcov.vr_summary <- function(object, ...) {
  object <- check_summary(object, "object")
  if (is.null(object$correlations)) {
    bad_argument("This summary has no correlations: it has over %d variables, or is from an earlier
                  version. Make it again, with fewer `variables`.", most_correlated)
  }
  posterior_covariance(object$table, object$correlations)
}

#' @rdname vr_summary_methods
#' @method tidy vr_summary
#' @rawNamespace S3method(generics::tidy, vr_summary)
tidy.vr_summary <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, ...) {
  x <- check_summary(x)
  wide <- as.matrix(x)
  ends <- interval_ends(conf.level, "conf.level")
  interval <- if (check_flag(conf.int, "conf.int")) summary_quantiles(x, ends)
  quantiles <- `colnames<-`(quantile(x), names(summary_probs(x)))
  tidy_table(rownames(wide), wide[, "mean"], wide[, "sd"], wide_column(x$table, "mcse")[, "mean"],
             interval, x$auxiliary, exponentiate, quantiles)
}

#' @rdname vr_summary_methods
#' @export
summary.vr_summary <- function(object, ...) tidy.vr_summary(object, ...)
