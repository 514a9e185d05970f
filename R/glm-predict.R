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
#' A level that the model has not seen gets effects from the population of groups, with a message.
#' Intervals then include the spread between groups, and the mean response averages over it.
#'
#' @param object A `vr_glm`.
#' @param newdata `NULL` for the fitted rows, or a data frame as in [predict.vr_fit()].
#' @param type `"link"` or `"response"`. A prediction interval is always of the second. For
#'   `residuals()`, only `"response"`.
#' @param interval `"none"`, `"credible"` (or `"confidence"`), or `"prediction"` (or
#'   `"predictive"`). If you give only a `level`, it is credible.
#' @param level,prob Number between 0 and 1: the interval's probability.
#' @param se.fit `TRUE` or `FALSE`: whether to give the posterior sd of each mean too.
#' @param re.form Which random effects to include: `NULL` for all, `NA` or `~ 0` for none, or a
#'   formula with some, such as `~ (1 | herd)`. Those left out are zero. brms's `re_formula` works
#'   too.
#' @param ... `allow.new.levels = FALSE`, or `allow_new_levels`, makes a new level an error.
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
                           se.fit = FALSE, ..., re.form = NULL) {
  choice <- group_choice("predict()", re.form, ...)
  model <- glm_model_of(object)
  interval <- interval_kinds[[partial_choice(interval, "interval", names(interval_kinds))]]
  ends <- interval_ends(level, "level")
  if (interval == "prediction" && missing(type)) type <- "response"
  type <- partial_choice(type, "type", c("link", "response"))
  link <- if (type == "link") "identity" else model$family$link
  insist(interval != "prediction" || link == model$family$link, type, "type",
         "\"response\" for a prediction interval")
  rows <- glm_rows(object, newdata, if (interval == "prediction") "size" else "predictors",
                   choice, alike = TRUE)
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
  design <- rows$design
  linear <- link == "identity" && interval != "credible" && !with_sd
  view <- if (!linear || interval == "prediction") rows_view(unwrapped(object), design)
  found <- if (linear) {
    mean_predictors(unwrapped(object), design)
  } else {
    predict_rows(view, design, link, if (interval == "credible") ends, with_sd)[, -2, drop = FALSE]
  }
  if (interval == "prediction") {
    trials <- if (response_form(object) == "numbers") 1 else round(rows$size)
    found <- cbind(found, predictive_quantiles(view, rows, ends) / trials)
  }
  `colnames<-`(found, c("fit", if (with_sd) "sd", if (interval != "none") c("lwr", "upr")))
}

# The linear predictor at the variables' means. That of a new effect is zero.
mean_predictors <- function(fit, design) {
  model <- fit$chain$model
  places <- unique(as.numeric(packed_places(model, design)))
  fresh <- places[which(places > model$dim)]
  means <- c(variable_means(fit, seq_len(ncol(model$design))),
             variable_means(fit, sort(effects_read(model, design))),
             stats::setNames(numeric(length(fresh)), place_names(model, fresh)))
  matrix(linear_predictors(t(means), model, design), dimnames = list(rownames(design), NULL))
}

#' @rdname predict.vr_glm
#' @method predictive_interval vr_glm
#' @rawNamespace S3method(rstantools::predictive_interval, vr_glm)
predictive_interval.vr_glm <- function(object, prob = 0.9, newdata = NULL, ..., re.form = NULL) {
  choice <- group_choice("predictive_interval()", re.form, ...)
  ends <- interval_ends(prob, "prob")
  rows <- glm_rows(object, newdata, "size", choice, alike = TRUE)
  structure(predictive_quantiles(rows_view(unwrapped(object), rows$design), rows, ends),
            dimnames = list(rownames(rows$design), paste0(as_percent(ends), "%")))
}

#' @rdname predict.vr_glm
#' @export
fitted.vr_glm <- function(object, ..., re.form = NULL) {
  predict(object, type = "response", re.form = list(...)[["re_formula"]] %||% re.form)
}

#' @rdname predict.vr_glm
#' @export
residuals.vr_glm <- function(object, type = "response", ...) {
  check_choice(type, "type", "response")
  observed_response(glm_model_of(object)) - fitted(object)
}
