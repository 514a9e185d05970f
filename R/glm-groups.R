#' The parts of a mixed model
#'
#' Methods for lme4's generics, in lme4's forms. Attach lme4, or write `lme4::ranef(fit)`. All
#' figures are controlled posterior means. For intervals, use [confint.vr_glm()] or
#' `vr_summary(fit, variables = "r_herd")`.
#'
#' @param object,x A `vr_glm`, or the [vr_fit] of a [model_glm()].
#' @param condVar `TRUE` or `FALSE`: whether to attach each level's posterior covariance, from the
#'   plain draws, as the attribute `postVar`.
#' @param sigma,... Not used.
#' @return
#' * `fixef()`: a named vector of the coefficients.
#' * `ranef()`: a list with a data frame of levels x effects for each grouping factor.
#' * `VarCorr()`: a list with a covariance matrix for each term. It is made of the means of the sds
#'   and of the correlations, which are its attributes `stddev` and `correlation`.
#' * `ngrps()`: a named vector of each grouping factor's number of levels.
#' @examplesIf requireNamespace("lme4", quietly = TRUE)
#' set.seed(1)
#' fit <- vr_glm(Reaction ~ Days + (Days | Subject), data = lme4::sleepstudy)
#' lme4::VarCorr(fit)
#' head(lme4::ranef(fit)$Subject)
#' @method fixef vr_glm
#' @rawNamespace S3method(nlme::fixef, vr_glm)
#' @rawNamespace S3method(nlme::fixef, vr_fit, fixef.vr_glm)
fixef.vr_glm <- function(object, ...) {
  refuse_dots("fixef()", ...)
  fit <- check_fit(unwrapped(object), "object")
  variable_means(fit, seq_len(ncol(regression_of(fit, "fixef()")$design)))
}

# The controlled means of the variables at some `places` in the model.
variable_means <- function(fit, places) {
  names <- fit$chain$model$names[places]
  own <- is.null(fit$outputs$f)
  if (own && all(names %in% fit$table$variable)) return(coef(fit)[names])
  subject <- summary_subject(if (own) fit else fit$chain, NULL, cv_auto())
  columns <- match_names(names, nameable_outputs(subject))
  table <- once_per_warning(estimate_apart(subject, columns, FALSE, list(statistic_mean())))
  warn_of_flags(table)
  stats::setNames(table$estimate, table$variable)[names]
}

mixed_fit <- function(object, verb) {
  fit <- check_fit(unwrapped(object), "object")
  if (is.null(regression_of(fit, verb)$groups)) {
    bad_argument("%s needs a model with random effects, such as y ~ x + (1 | g).", verb)
  }
  # It prints what we return.
  need_package("lme4", verb)
  fit
}

as_lme4_names <- function(effects) sub("^Intercept$", "(Intercept)", effects)

#' @rdname fixef.vr_glm
#' @method ranef vr_glm
#' @rawNamespace S3method(nlme::ranef, vr_glm)
#' @rawNamespace S3method(nlme::ranef, vr_fit, ranef.vr_glm)
ranef.vr_glm <- function(object, condVar = TRUE, ...) {
  refuse_dots("ranef()", ...)
  fit <- mixed_fit(object, "ranef()")
  model <- fit$chain$model
  draws <- fit$chain$variables <- user_draws(fit$chain, default_threads())
  means <- variable_means(fit, seq(leading_count(model) + 1, model$dim))
  owners <- grouping_names(model$groups)
  tables <- sapply(unique(owners), simplify = FALSE, function(owner) {
    groups <- model$groups[owners == owner]
    places <- do.call(cbind, lapply(group_places(model)[owners == owner], `[[`, "effects"))
    names <- list(groups[[1]]$levels, as_lme4_names(unlist(lapply(groups, `[[`, "effects"))))
    table <- as.data.frame(array(means[places - leading_count(model)], dim(places), names))
    if (!check_flag(condVar, "condVar")) return(table)
    columns <- array(match_names(model$names[places], colnames(draws)), dim(places))
    structure(table, postVar = stack_faces(lapply(seq_len(nrow(places)), function(level) {
      stats::cov(draws[, columns[level, ], drop = FALSE])
    })))
  })
  structure(tables, class = "ranef.mer")
}

#' @rdname fixef.vr_glm
#' @method VarCorr vr_glm
#' @rawNamespace S3method(nlme::VarCorr, vr_glm)
#' @rawNamespace S3method(nlme::VarCorr, vr_fit, VarCorr.vr_glm)
VarCorr.vr_glm <- function(x, sigma = 1, ...) {
  refuse_dots("VarCorr()", ...)
  fit <- mixed_fit(x, "VarCorr()")
  model <- fit$chain$model
  means <- unname(variable_means(fit, seq_len(leading_count(model))))
  matrices <- Map(function(group, places) {
    names <- as_lme4_names(group$effects)
    sds <- stats::setNames(means[places$sd], names)
    pairs <- effect_pairs(length(sds))
    correlation <- array(diag(length(sds)), lengths(list(sds, sds)), list(names, names))
    correlation[rbind(pairs, pairs[, 2:1])] <- means[places$cor]
    structure(correlation * outer(sds, sds), stddev = sds, correlation = correlation)
  }, model$groups, group_places(model))
  gaussian <- model$family$name == "gaussian"
  structure(matrices, names = make.unique(grouping_names(model$groups)),
            sc = if (gaussian) means[length(means)] else 1, useSc = gaussian,
            class = "VarCorr.merMod")
}

#' @rdname fixef.vr_glm
#' @method ngrps vr_glm
#' @rawNamespace S3method(lme4::ngrps, vr_glm)
#' @rawNamespace S3method(lme4::ngrps, vr_fit, ngrps.vr_glm)
#' @rawNamespace S3method(brms::ngrps, vr_glm)
ngrps.vr_glm <- function(object, ...) group_counts(mixed_fit(object, "ngrps()")$chain$model)
