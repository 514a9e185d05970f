#' A Bayesian regression in one call
#'
#' Fits a regression that is written as for [stats::glm()], or a mixed model as for lme4. It makes a
#' [model_glm()], which has the families and the default priors, and runs [vr_mala()] on that to a
#' `precision`. Every method of the result speaks of the posterior.
#'
#' Summaries, intervals and predictions are controlled, and so far more precise than the draws.
#' Other packages read the plain draws, so the run also goes on until each coefficient has over
#' 1,000 effective ones.
#'
#' | For | Call |
#' |---|---|
#' | a table | `summary()`, `coef()`, `confint()`, `generics::tidy()`; see [summary.vr_glm()] |
#' | the random effects | `ranef()`, `VarCorr()`, `ngrps()`; see [fixef.vr_glm()] |
#' | predictions and their intervals | [predict.vr_glm()] |
#' | simulated responses, a check | [posterior_predict.vr_glm()], `bayesplot::pp_check()` |
#' | contrasts and marginal means | `emmeans::emmeans()`, from the plain draws |
#' | any function of the coefficients | [vr_summary()], [vr_estimate()], [vr_marginal()] |
#' | comparing models | [loo.vr_glm()], [vr_evidence()] |
#' | plots | `plot()`, `autoplot()`, bayesplot's `mcmc_*()` |
#' | the draws | `as.matrix()`, `as.array()`, posterior's `as_draws_*()` |
#'
#' @inheritParams model_glm
#' @param prior_mean,prior_sd As in [model_glm()], but one number is for the slopes: the intercept
#'   keeps its default prior unless you name it, as in `c("(Intercept)" = 5)`.
#' @param precision A positive number: the largest Monte Carlo error of any mean, sd or quantile of
#'   the summary, in posterior sds. `NULL` is 0.01, or with random effects 0.05, which does not hold
#'   for the effects of single levels.
#' @param ... For [vr_mala()]: `chains`, `threads`, `init`, `step`, `burn_in`, `precondition` and
#'   `control`. For `update()`, the arguments to change.
#' @param n `NULL`, or a whole number: the cap on each chain's draws, as in [vr_mala()].
#' @return A `vr_glm`. It is not a [vr_fit], but holds one as its element `fit`. It keeps its model
#'   frame and the functions and constants of its formula, and nothing else of the caller's.
#' @seealso `vignette("regression")`
#' @examples
#' set.seed(1)
#' fit <- vr_glm(breaks ~ wool + tension, poisson, warpbreaks)
#' fit
#' exp(confint(fit))
#' predict(fit, data.frame(wool = "A", tension = "L"), interval = "prediction")
#' update(fit, family = "negative_binomial")
#'
#' if (requireNamespace("lme4", quietly = TRUE)) {
#'   vr_glm(cbind(incidence, size - incidence) ~ period + (1 | herd), binomial, lme4::cbpp)
#' }
#' @export
vr_glm <- function(formula, family = gaussian, data, weights, subset, na.action, offset,
                   contrasts = NULL, prior_mean = 0, prior_sd = NULL, prior_group_sd = NULL,
                   precision = NULL, ..., n = NULL) {
  call <- match.call()
  caller <- parent.frame()
  check_sampling_names(names(match.call(expand.dots = FALSE)$...), ...length())
  or_null(precision, check_positive, "precision")
  if (missing(formula)) bad_argument("`formula` is missing. Give one such as y ~ x.")
  in_own_name({
    given <- read_glm(as.list(call), formula, family, if (!missing(data)) data,
                      if (missing(na.action)) getOption("na.action") else na.action, contrasts,
                      caller, keeps_data = TRUE)
    read <- given$read
    prior <- slopes_prior(read, prior_mean, prior_sd)
    model <- glm_model(given$family, read, prior$mean, prior$sd, prior_group_sd)
  })
  default <- glm_tuning$precision[[if (is.null(model$groups)) "fixed" else "mixed"]]
  fit <- sample_glm(model, precision %||% default, n, ...)
  new_object("vr_glm", fit = fit, coefficients = coef(fit)[seq_len(ncol(model$design))],
             call = portable_call(call), frame = read$frame, variables = read$variables,
             response_levels = read$response_levels)
}

glm_tuning <- list(
  precision = c(fixed = 0.01, mixed = 0.05),
  # Other packages estimate it in other ways, and must still find 1,000.
  effective = 1200
)

# `n` is an argument of its own, or R would take it for the start of `na.action`.
sampling_names <- c("chains", "threads", "init", "step", "burn_in", "precondition", "control")

check_sampling_names <- function(given, count) {
  unknown <- setdiff(given %||% character(count), sampling_names)
  if (length(unknown) == 0) return(invisible())
  remedy <- if (any(startsWith(unknown, "prior"))) {
    "Priors are given by `prior_mean` and `prior_sd`."
  } else if ("seed" %in% unknown) {
    "Call set.seed() before it."
  } else {
    sprintf("It runs as long as `precision` needs, and passes on %s.", quoted(sampling_names, Inf))
  }
  bad_argument("vr_glm() has no argument %s. %s", quoted(unknown), remedy)
}

in_own_name <- function(code) {
  withCallingHandlers(code, vrmcmc_error = function(e) {
    e$message <- gsub("model_glm()", "vr_glm()", e$message, fixed = TRUE)
    stop(e)
  })
}

# The `mean` and `sd` that model_glm() takes.
slopes_prior <- function(read, mean, sd) {
  if (!has_intercept(read)) return(list(mean = mean, sd = sd))
  slopes <- colnames(read$design)[-1]
  each <- function(x) if (length(slopes) > 0) stats::setNames(rep(x, length(slopes)), slopes)
  if (is_one_for_all(sd)) {
    insist(check_finite(sd, "prior_sd") > 0, sd, "prior_sd", "NULL or positive")
    sd <- each(sd)
  }
  by_default <- is.null(sd) || (has_names(names(sd)) && !"(Intercept)" %in% names(sd))
  if (is_one_for_all(mean) && by_default) mean <- each(check_finite(mean, "prior_mean")) %||% 0
  list(mean = mean, sd = sd)
}

sample_glm <- function(model, precision, n, chains = 4, threads = default_threads(),
                       init = NULL, step = NULL, burn_in = 1000, precondition = is.null(step),
                       control = cv_auto()) {
  goal <- precision_goal(precision, mala_sampler, !is.null(n), !missing(burn_in),
                         glm_tuning$effective)
  fit <- sample_and_estimate(sample_mala, model, NULL, control, 0, n %||% 5000, step, chains, init,
                             threads, TRUE, goal, burn_in = burn_in, precondition = precondition)
  cap <- n %||% thinned_cap(default_cap(model$dim, chains), fit$chain)
  if (fit$chain$n >= cap && min(fit$table$ess) < 1000) {
    warn("low_ess", "The run stopped at its cap with %.0f effective draws. Other packages read the
          plain draws, and need 1,000. Raise `n`.", min(fit$table$ess))
  }
  fit
}

# do.call() puts values where code would be, and with them the environments that they were made in.
portable_call <- function(call) {
  if (!identical(call[[1]], quote(vr_glm))) call[[1]] <- quote(vrmcmc::vr_glm)
  if (inherits(call$formula, "formula")) call$formula <- as.call(as.list(call$formula))
  as.call(lapply(as.list(call), function(part) {
    if (is.function(part)) self_contained(part, detached = TRUE) else part
  }))
}

check_glm <- function(x, name = "object") check_object(x, name, "vr_glm", "a result of vr_glm()")

glm_model_of <- function(x) unwrapped(x)$chain$model

#' @export
as_chain.vr_glm <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf,
                            upper = Inf) {
  as_chain(unwrapped(draws, "draws"), gradients, log_weights, lower, upper)
}

#' @rdname vr_glm
#' @param object A `vr_glm`.
#' @param change `NULL`, or the change to the formula, such as `. ~ . + x`.
#' @param evaluate `TRUE`, or `FALSE` for the new call.
#' @importFrom stats update
#' @export
update.vr_glm <- function(object, change = NULL, ..., evaluate = TRUE) {
  caller <- parent.frame()
  call <- check_glm(object)$call
  changes <- match.call(expand.dots = FALSE)$...
  for (name in intersect(c("formula", "formula."), names(changes))) {
    change <- eval(changes[[name]], caller)
    changes[[name]] <- NULL
  }
  if (length(changes) > 0 && !all(nzchar(names(changes) %||% ""))) {
    bad_argument("Name each argument of update() after the formula.")
  }
  old <- formula(object)
  new <- reading_data(if (is.null(change)) old else stats::update.formula(old, change))
  environment(new) <- with_kept_names(environment(old), caller)
  call$formula <- new
  for (name in names(changes)) {
    if (!is.null(changes[[name]]) || name %in% names(call)) call[[name]] <- changes[[name]]
  }
  if (check_flag(evaluate, "evaluate")) eval(call, caller) else call
}

# The functions and constants that a formula has kept, in front of the `caller`'s.
with_kept_names <- function(kept, caller) {
  if (identical(kept, globalenv())) return(caller)
  list2env(as.list(kept, all.names = TRUE), parent = with_kept_names(parent.env(kept), caller))
}

#' @export
migrate.vr_glm <- function(x) replace(x, "fit", list(check_fit(x[["fit"]])))
