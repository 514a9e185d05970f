#' Bayesian generalised linear models
#'
#' The posterior of a regression that is written as for [stats::glm()], with its coefficients named
#' as there, and with any random effects written as for lme4. Rows with a missing value are dropped
#' with a message. Smooths and strata are refused: fit those with rstanarm or brms, and pass the fit
#' to [as_chain()].
#'
#' @section Families:
#' | `family` | Links | Response | `weights` | Further variable |
#' |---|---|---|---|---|
#' | `gaussian` | identity | numbers | divide the variance | `sigma` |
#' | `binomial` | logit, probit, cloglog | as in [model_logistic()], or proportions | trials | |
#' | `poisson` | log | counts | repeat a row | |
#' | `"negative_binomial"` | log | counts | repeat a row | `dispersion` |
#' | `Gamma("log")` | log | positive numbers | divide the variance | `dispersion` |
#'
#' The negative binomial's variance is `mu + dispersion * mu^2`, so the `theta` of `MASS::glm.nb()`
#' is `1 / dispersion`. `MASS::negative.binomial` and `rstanarm::neg_binomial_2` name the same
#' family. `MASS::negative.binomial(theta)` and `mgcv::nb(theta)` hold `theta` fixed, as they do in
#' those packages. `brms::bernoulli()` is the binomial.
#'
#' The Gamma's variance is `dispersion * mu^2`, as in `summary()` of a `glm()`, so its shape is
#' `1 / dispersion`. The link must be given: a bare `Gamma` means the inverse link, and is refused.
#'
#' Any other family or link raises an error of class `vrmcmc_unsupported_family`.
#'
#' @section Random effects:
#' Every family takes them, if lme4 is installed.
#'
#' * `(1 | g)` gives each level of `g` an intercept.
#' * `(x | g)` adds a slope that is correlated with it, and `(x || g)` one that is not.
#' * `(1 | a / b)` is for `a` and for `a:b`, the levels of `b` within it.
#' * `(1 | a) + (1 | b)` is for crossed factors.
#'
#' The variables are named as in brms: `sd_g__Intercept`, `cor_g__Intercept__x`, and for a level's
#' effect `r_g[3,Intercept]`. Fits and summaries leave out those single effects; ask for them with
#' `vr_summary(fit, variables = "r_g")`, with [ranef()][ranef.vr_glm] or in a formula `f`. The draws
#' always have them.
#'
#' Each gradient takes one sparse Cholesky factorisation, and a model is refused at once if that
#' needs more than 20 million multiplications. One factor, or nested ones, hardly ever do. Crossed
#' factors reach it at about 500 levels of the second largest, or at 1,000 subjects who each meet
#' 200 items. Chains mix slowly, and warn if need be, where the data cannot tell two scales apart,
#' as for an effect per row beside `sigma`.
#'
#' @section Priors:
#' Printing the model shows them. With `prior_sd`, the coefficients are independent and normal. One
#' number holds for the intercept too, and a message says when that moves the estimates.
#'
#' The default is normal and weak on the scale of the data. Let `s` be 2.5 times the response's
#' standard deviation for `gaussian`, and 2.5 otherwise.
#' * The slopes have covariance `s^2` times the inverse of the predictors' covariance. A lone slope
#'   so has the standard deviation `s / sd(x)`. Changing a predictor's units, origin or contrasts
#'   changes no prediction, even under an interaction. Above 400 coefficients, and for a column that
#'   repeats others, the slopes are independent with that standard deviation.
#' * The intercept, with the predictors at their means, has standard deviation `s` about the link of
#'   the mean response, less the offset. Half a count or success is added to keep that finite.
#' * Without an intercept, the predictors are not centred, and `s` grows to cover that level.
#'
#' Means and covariances are weighted, and divide by the total weight.
#'
#' `sigma` is exponential, with the response's standard deviation as its mean (for a row of average
#' weight). The Gamma's `dispersion` is exponential in the same way: its mean is the response's
#' variance over its squared mean, once the offset is divided out. The negative binomial's is
#' exponential with mean 5.
#'
#' The sd of a random effect is exponential too. By default its mean is the response's standard
#' deviation for `gaussian`, and otherwise 1; for a slope, that over its predictor's standard
#' deviation. Correlations are LKJ(1), which is uniform over correlation matrices.
#'
#' @param formula A two-sided model formula, or a string that holds one.
#' @param family A family object, a function that makes one, or a string that names one.
#' @param data A data frame, or anything else that [stats::model.frame()] takes.
#' @param weights,offset Optional numeric vectors with an entry per row, looked up in `data` first.
#'   Rows of weight zero do not count. Offsets are added to those in the formula.
#' @param subset Optional logical or index vector, looked up in `data` first: the rows to use.
#' @param na.action A function, or its name, that deals with missing values. By default
#'   `getOption("na.action")`.
#' @param prior_mean Number, or a vector with one per coefficient. Names are matched to the
#'   coefficients', and those left out are 0. Under the default `prior_sd`, an intercept's mean of 0
#'   stands for the default above.
#' @param prior_sd `NULL` for the default, a positive number, or a vector with one per coefficient,
#'   the intercept included. Names are matched to the coefficients', and those left out keep the
#'   default, given that the named ones are at their means.
#' @param contrasts `NULL`, or a named list with the contrasts of some factors, as in
#'   [stats::model.matrix()].
#' @param prior_group_sd `NULL` for the default, a positive number, or a vector with one for each sd
#'   of the random effects: the mean of its exponential prior. Names are those of the sds, or of
#'   grouping factors for all of theirs, and those left out keep the default.
#' @return A `vr_model`.
#' @seealso [vr_glm()] fits it in one call. [predict.vr_fit()], [fitted.vr_fit()], [tidy.vr_fit()]
#' @family models
#' @examples
#' set.seed(1)
#' model <- model_glm(breaks ~ wool + tension, poisson, warpbreaks)
#' model
#' vr_mala(model, n = 1000)
#'
#' vr_mala(model_glm(breaks ~ wool + tension, "negative_binomial", warpbreaks), n = 1000)
#' vr_mala(model_glm(Volume ~ log(Girth), Gamma("log"), trees), n = 1000)
#' vr_mala(model_glm(mpg ~ wt, data = mtcars, subset = cyl > 4, prior_sd = c(wt = 2)), n = 1000)
#'
#' if (requireNamespace("lme4", quietly = TRUE)) {
#'   model_glm(Reaction ~ Days + (Days | Subject), data = lme4::sleepstudy)
#' }
#' @importFrom stats gaussian
#' @export
model_glm <- function(formula, family = gaussian, data, weights, subset, na.action, offset,
                      prior_mean = 0, prior_sd = NULL, contrasts = NULL, prior_group_sd = NULL) {
  given <- read_glm(as.list(match.call()), formula, family, if (!missing(data)) data,
                    if (missing(na.action)) getOption("na.action") else na.action, contrasts,
                    parent.frame())
  glm_model(given$family, given$read, prior_mean, prior_sd, prior_group_sd)
}

# The `family`, and what read_regression() has `read`, from the arguments of a `call` like glm()'s.
read_glm <- function(call, formula, family, data, na_action, contrasts, caller, ...) {
  family <- as_family(family, caller)
  if (is.character(formula) && length(formula) == 1) {
    formula <- reading_data(stats::as.formula(formula, caller))
  }
  extras <- call[intersect(c("weights", "subset", "offset"), names(call))]
  na_action <- as_na_action(na_action, caller)
  read <- read_regression(formula, data, extras, na_action, contrasts, takes_groups = TRUE, ...)
  list(family = family, read = read)
}

glm_model <- function(family, read, prior_mean, prior_sd, prior_group_sd) {
  mixed <- length(read$groups) > 0
  insist(mixed || is.null(prior_group_sd), prior_group_sd, "prior_group_sd",
         "NULL without random effects")
  response <- family_response(family, read)
  choose_prior <- function(moments) {
    glm_prior(colnames(read$design), has_intercept(read), moments, response, prior_mean, prior_sd)
  }
  pinned <- is_one_for_all(prior_sd) && has_intercept(read)
  model <- regression_model(family, read, response, choose_prior,
                            if (pinned) inform_of_pinned_intercept)
  if (!mixed) return(with_reduction(model))
  mixed_model(model, read$groups, response$unit, prior_group_sd)
}

is_one_for_all <- function(prior) length(prior) == 1 && !has_names(names(prior))

as_na_action <- function(action, env) {
  if (is.null(action)) return(stats::na.pass)
  named <- is.character(action) && length(action) == 1 && nzchar(action)
  found <- if (named) get0(action, env, mode = "function") %||% get0(action, asNamespace("stats"))
  check_function(found %||% action, "na.action")
}
