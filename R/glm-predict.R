#' Predictions and their intervals
#'
#' The posterior mean of the linear predictor or of the mean response, in the forms that
#' [stats::predict.lm()] gives. The figures are controlled ones, made as in [predict.vr_fit()].
#'
#' A credible interval is for that mean. A prediction interval is for a new response, and so has its
#' noise too: its ends are quantiles of the predictive distribution, whose distribution function is
#' a controlled mean over the draws. For counts they are whole numbers, and the interval may hold
#' more than `level`. For a binomial they are shares of the trials; see [posterior_predict.vr_glm()]
#' for trials and weights in new data.
#'
#' @param object A `vr_glm`.
#' @param newdata `NULL` for the fitted rows, or a data frame as in [predict.vr_fit()].
#' @param type `"link"` or `"response"`. A prediction interval is always of the second. For
#'   `residuals()`, only `"response"`.
#' @param interval `"none"`, `"credible"` (or `"confidence"`), or `"prediction"` (or
#'   `"predictive"`). If you give only a `level`, it is credible.
#' @param level,prob Number between 0 and 1: the interval's probability.
#' @param se.fit `TRUE` or `FALSE`: whether to give the posterior sd of each mean too.
#' @param ... Not used.
#' @return A named numeric vector with an entry per row, `NA` where a predictor is missing. With an
#'   `interval`, a matrix with the columns `fit`, `lwr` and `upr`. With `se.fit`, a list of that
#'   `fit` and the vector `se.fit`.
#'
#'   `fitted()` gives the vector of mean responses, and `residuals()` the response less that.
#'   `rstantools::predictive_interval()` gives a matrix of the two ends; for a binomial, as counts.
#' @examples
#' set.seed(1)
#' fit <- vr_glm(dist ~ speed, data = cars)
#' predict(fit, data.frame(speed = c(10, 20)), interval = "credible")
#' predict(fit, data.frame(speed = c(10, 20)), interval = "prediction", level = 0.8)
#' @export
predict.vr_glm <- function(object, newdata = NULL, type = c("link", "response"),
                           interval = if (missing(level)) "none" else "credible", level = 0.95,
                           se.fit = FALSE, ...) {
  refuse_dots("predict()", ..., harmless = group_arguments)
  model <- glm_model_of(object)
  interval <- interval_kinds[[partial_choice(interval, "interval", names(interval_kinds))]]
  ends <- interval_ends(level, "level")
  if (interval == "prediction" && missing(type)) type <- "response"
  type <- partial_choice(type, "type", c("link", "response"))
  link <- if (type == "link") "identity" else model$family$link
  insist(interval != "prediction" || link == model$family$link, type, "type",
         "\"response\" for a prediction interval")
  rows <- glm_rows(object, newdata, if (interval == "prediction") "size" else "predictors")
  found <- once_per_warning(glm_predictions(object, rows, link, interval, ends,
                                            check_flag(se.fit, "se.fit")))
  if (is.null(newdata)) found <- stats::napredict(model$layout$dropped, found)
  column <- function(name) stats::setNames(found[, name], rownames(found))
  fit <- if (interval == "none") column("fit") else found[, c("fit", "lwr", "upr"), drop = FALSE]
  if (se.fit) list(fit = fit, se.fit = column("sd")) else fit
}

interval_kinds <- c(none = "none", credible = "credible", confidence = "credible",
                    prediction = "prediction", predictive = "prediction")

# A matrix with the columns `fit`, and as asked `sd`, `lwr` and `upr`.
glm_predictions <- function(object, rows, link, interval, ends, with_sd) {
  view <- fit_view(unwrapped(object))
  design <- rows$design
  found <- if (link == "identity" && interval != "credible" && !with_sd) {
    design %*% c(coef(object), 1)
  } else {
    last <- ncol(design)
    predict_rows(view, list(design = design[, -last, drop = FALSE], offset = design[, last]), link,
                 if (interval == "credible") ends, with_sd)[, -2, drop = FALSE]
  }
  if (interval == "prediction") {
    trials <- if (response_form(object) == "numbers") 1 else round(rows$size)
    found <- cbind(found, predictive_quantiles(view, rows, ends) / trials)
  }
  `colnames<-`(found, c("fit", if (with_sd) "sd", if (interval != "none") c("lwr", "upr")))
}

#' @rdname predict.vr_glm
#' @method predictive_interval vr_glm
#' @rawNamespace S3method(rstantools::predictive_interval, vr_glm)
predictive_interval.vr_glm <- function(object, prob = 0.9, newdata = NULL, ...) {
  refuse_dots("predictive_interval()", ..., harmless = group_arguments)
  ends <- interval_ends(prob, "prob")
  rows <- glm_rows(object, newdata, "size")
  structure(predictive_quantiles(fit_view(unwrapped(object)), rows, ends),
            dimnames = list(rownames(rows$design), paste0(as_percent(ends), "%")))
}

#' @rdname predict.vr_glm
#' @export
fitted.vr_glm <- function(object, ...) predict(object, type = "response")

#' @rdname predict.vr_glm
#' @export
residuals.vr_glm <- function(object, type = "response", ...) {
  check_choice(type, "type", "response")
  observed_response(glm_model_of(object)) - fitted(object)
}
