# What the accessors of stats and broom take from a vr_glm.

#' @rdname summary.vr_glm
#' @export
coef.vr_glm <- function(object, ...) check_glm(object)$coefficients

# The summary of the fit under its own control.
glm_table <- function(object, probs) {
  fit <- unwrapped(object, "object")
  once_per_warning(fit_summary(fit, probs, fit$method))
}

# Of the variables `picked` by the argument `argument`, which may be single effects.
credible_intervals <- function(object, ends, picked, argument) {
  fit <- unwrapped(object, "object")
  names <- if (is.null(picked)) names(coef(fit)) else fit$chain$names
  picked <- pick_variables(picked, names, argument)
  table <- if (max(picked) <= length(coef(fit))) {
    glm_table(object, ends)
  } else {
    vr_summary(fit, probs = ends, control = fit$method, variables = picked)$table
  }
  interval_matrix(wide_column(table, "estimate")[names[picked], -(1:2)], names[picked], ends)
}

#' @rdname summary.vr_glm
#' @export
confint.vr_glm <- function(object, parm = NULL, level = 0.95, ...) {
  credible_intervals(object, interval_ends(level, "level"), parm %||% seq_along(coef(object)),
                     "parm")
}

#' @rdname summary.vr_glm
#' @method posterior_interval vr_glm
#' @rawNamespace S3method(rstantools::posterior_interval, vr_glm)
posterior_interval.vr_glm <- function(object, prob = 0.9, pars = NULL, ...) {
  refuse_dots("posterior_interval()", ...)
  intervals <- credible_intervals(object, interval_ends(prob, "prob"), pars, "pars")
  `colnames<-`(intervals, sub(" ", "", colnames(intervals), fixed = TRUE))
}

#' @rdname summary.vr_glm
#' @export
quantile.vr_glm <- function(x, ...) quantile.vr_fit(unwrapped(x), ...)

#' @rdname summary.vr_glm
#' @export
vcov.vr_glm <- function(object, ...) {
  own <- seq_along(coef(object))
  correlations <- draw_correlations(summary_subject(object, NULL, cv_auto()))
  posterior_covariance(glm_table(object, numeric()), correlations)[own, own, drop = FALSE]
}

#' @rdname summary.vr_glm
#' @export
sigma.vr_glm <- function(object, ...) {
  fit <- unwrapped(object, "object")
  last <- leading_count(fit$chain$model)
  root <- matrix_function(function(draws) sqrt(draws[, last, drop = FALSE]), last)
  switch(fit$chain$model$family$name, gaussian = sigma(fit),
         Gamma = estimate_subject(summary_subject(fit, root, cv_auto()),
                                  list(statistic_mean()))$estimate,
         1)
}

#' @rdname summary.vr_glm
#' @importFrom stats family
#' @export
family.vr_glm <- function(object, ...) {
  family <- glm_model_of(object)$family
  if (family$name != "negative_binomial") {
    return(getExportedValue("stats", family$name)(family$link))
  }
  need_package("MASS", "family() of a negative binomial regression")
  if (is.null(family$shape)) return(MASS::negative.binomial(1 / family$fixed_shape))
  # A name without its theta stands for one that is estimated.
  dispersion <- utils::tail(coef(unwrapped(object)), 1)
  replace(MASS::negative.binomial(1 / unname(dispersion)), "family", "Negative Binomial")
}

#' @rdname summary.vr_glm
#' @importFrom stats model.frame
#' @export
model.frame.vr_glm <- function(formula, ...) {
  refuse_dots("model.frame()", ...)
  check_glm(formula, "formula")$frame
}

#' @rdname summary.vr_glm
#' @export
model.matrix.vr_glm <- function(object, ...) {
  refuse_dots("model.matrix()", ...)
  design <- glm_model_of(object)$design
  # The quick way to a design of plain columns leaves this out.
  if (is.null(attr(design, "assign"))) {
    attr(design, "assign") <- seq_len(ncol(design)) - attr(terms(object), "intercept")
  }
  design
}

#' @export
formula.vr_glm <- function(x, ...) formula(unwrapped(x))

#' @export
terms.vr_glm <- function(x, ...) terms(unwrapped(x))

#' @export
nobs.vr_glm <- function(object, ...) nobs(unwrapped(object))

#' @export
weights.vr_glm <- function(object, ...) weights(unwrapped(object))

# These two are registered by guard_generics().

getCall.vr_glm <- function(x, ...) check_glm(x, "x")$call

na.action.vr_glm <- function(object, ...) glm_model_of(object)$layout$dropped

#' @rdname summary.vr_glm
#' @method tidy vr_glm
#' @rawNamespace S3method(generics::tidy, vr_glm)
tidy.vr_glm <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, ...) {
  ends <- interval_ends(conf.level, "conf.level")
  table <- glm_table(x, if (check_flag(conf.int, "conf.int")) ends else numeric())
  own <- seq_along(coef(x))
  wide <- wide_column(table, "estimate")[own, , drop = FALSE]
  tidy_table(rownames(wide), wide[, "mean"], wide[, "sd"], wide_column(table, "mcse")[own, "mean"],
             if (conf.int) wide[, 3:4, drop = FALSE], NULL, exponentiate)
}

#' @rdname summary.vr_glm
#' @method glance vr_glm
#' @rawNamespace S3method(generics::glance, vr_glm)
glance.vr_glm <- function(x, ...) {
  fit <- unwrapped(x)
  data.frame(nobs = nobs(x), sigma = sigma(x), draws = draw_count(fit$chain),
             ess = min(fit$table$ess), rhat = max(fit$table$rhat),
             precision = max(error_shares(fit$summary)))
}
