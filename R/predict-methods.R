#' A regression's rows and terms
#'
#' The usual accessors, for the fit of a model from [model_glm()], [model_logistic()] or
#' [model_probit()] that kept its draws.
#'
#' @param x,object Such a [vr_fit].
#' @param type `"response"`, the only kind of residual. For a binomial it is in proportions.
#' @param ... Ignored.
#' @return
#' | Call | Result |
#' |---|---|
#' | `fitted()` | each row's posterior mean response, as a named vector |
#' | `residuals()` | the response less that |
#' | `weights()` | each row's weight; for a binomial, its trials |
#' | `sigma()` | the posterior mean of a gaussian regression's `sigma` |
#' | `nobs()` | the number of rows with a positive weight |
#' | `formula()`, `terms()`, `model.matrix()` | those of the model |
#' @seealso [predict.vr_fit()]
#' @examples
#' set.seed(1)
#' fit <- vr_mala(model_glm(mpg ~ wt, gaussian, mtcars), n = 1000)
#' head(cbind(fitted(fit), residuals(fit)))
#' sigma(fit)
#' @importFrom stats fitted
#' @export
fitted.vr_fit <- function(object, ...) {
  laid_out_regression(object, "fitted()")
  found <- predict(object, type = "response")
  stats::setNames(found$estimate, rownames(found))
}

#' @rdname fitted.vr_fit
#' @importFrom stats residuals
#' @export
residuals.vr_fit <- function(object, type = "response", ...) {
  model <- laid_out_regression(object, "residuals()")
  check_choice(type, "type", "response")
  observed_response(model) - fitted(object)
}

# On the scale of the mean, with NA for any rows that `na.action` holds a place for.
observed_response <- function(model) {
  from_kernel <- family_law(model$family)$from_kernel %||% identity
  unname(stats::naresid(model$layout$dropped, from_kernel(cbind(model$response)[, 1])))
}

#' @rdname fitted.vr_fit
#' @importFrom stats weights
#' @export
weights.vr_fit <- function(object, ...) {
  model <- laid_out_regression(object, "weights()")
  stats::naresid(model$layout$dropped, model$weight %||% rep(1, nrow(model$design)))
}

#' @rdname fitted.vr_fit
#' @importFrom stats sigma
#' @export
sigma.vr_fit <- function(object, ...) {
  fit <- check_fit(object, "object")
  model <- regression_of(fit, "sigma()")
  if (model$family$name != "gaussian") {
    bad_argument("sigma() is for a gaussian regression, and this one is %s. Any `dispersion` is in
                  coef().", model$family$label)
  }
  place <- match_names(model$names[leading_count(model)], fit$chain$names)
  if (is.null(fit$outputs$f)) return(fit$table$estimate[place])
  subject <- summary_subject(fit$chain, NULL, cv_auto())
  estimate_subject(select_outputs(subject, place), list(statistic_mean()))$estimate
}

#' @rdname fitted.vr_fit
#' @importFrom stats nobs
#' @export
nobs.vr_fit <- function(object, ...) count_observations(laid_out_regression(object, "nobs()"))

#' @rdname fitted.vr_fit
#' @importFrom stats formula
#' @export
formula.vr_fit <- function(x, ...) {
  layout <- laid_out_regression(x, "formula()")$layout
  whole <- formula(layout$terms)
  for (bar in layout$bars) whole[[3]] <- call("+", whole[[3]], call("(", bar))
  whole
}

#' @rdname fitted.vr_fit
#' @importFrom stats terms
#' @export
terms.vr_fit <- function(x, ...) laid_out_regression(x, "terms()")$layout$terms

#' @rdname fitted.vr_fit
#' @importFrom stats model.matrix
#' @export
model.matrix.vr_fit <- function(object, ...) laid_out_regression(object, "model.matrix()")$design
