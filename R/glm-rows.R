# The rows that a method of a vr_glm works on: the fitted ones, or new data.

# Their `design`, from packed_rows() with the `...`, and the `y`, `size` and `times` of
# family_law(). What the method `needs` of new data is "predictors", "size" or "response".
glm_rows <- function(object, newdata, needs = "predictors", ...) {
  model <- glm_model_of(object)
  design <- packed_rows(model, newdata, ...)
  count <- nrow(design)
  if (needs == "predictors") return(list(design = design))
  fitted <- fitted_response(object)
  law <- family_law(model$family)
  found <- if (is.null(newdata)) {
    law$rows(fitted, stats::model.weights(object$frame) %||% 1, fitted)
  } else {
    new_outcomes(object, newdata, law, fitted, needs)
  }
  c(list(design = design), lapply(Filter(length, found), function(x) rep_len(as.numeric(x), count)))
}

# As the user gave it; text as a factor whose second level is success.
fitted_response <- function(object) {
  response <- object$frame[[1]]
  if (!is.character(response) && !is.factor(response)) return(response)
  factor(response, binary_levels(response, object$response_levels))
}

# What binomial_form() gives, or "numbers" in any other family.
response_form <- function(object) {
  is_binomial <- glm_model_of(object)$family$name == "binomial"
  if (is_binomial) binomial_form(object$frame[[1]]) else "numbers"
}

new_outcomes <- function(object, newdata, law, fitted, needs) {
  response <- new_values(attr(terms(object), "predvars")[[2]], object, newdata)
  weight <- new_values(object$call$weights, object, newdata)
  if (!is.null(weight)) check_weights(weight)
  rows_with <- function(weight) law$rows(response, weight, fitted)
  if (is.null(weight) && !is.null(stats::model.weights(object$frame))) {
    matters <- needs == "response" || !identical(rows_with(1)$size, rows_with(2)$size)
    if (matters) report_absent_weights(object, response_form(object) == "shares")
  }
  found <- rows_with(weight %||% 1)
  if (is.null(found$size) || (needs == "response" && is.null(response))) {
    fail("bad_data", "`newdata` must hold the response %s%s.", quoted(names(object$frame)[1]),
         if (needs == "response") "" else ", whose sum is the number of trials")
  }
  if (needs == "response") check_new_response(found, response, law$support, object)
  found
}

# Of some `code` of the fit; NULL unless `newdata` has all its columns.
new_values <- function(code, object, newdata) {
  env <- environment(terms(object))
  columns <- Filter(function(name) !is_kept(name, env), all.vars(code))
  if (length(columns) > 0 && all(columns %in% names(newdata))) {
    reading_new_data(eval(code, newdata, env))
  }
}

is_kept <- function(name, env) {
  !identical(env, globalenv()) &&
    (exists(name, env, inherits = FALSE) || is_kept(name, parent.env(env)))
}

report_absent_weights <- function(object, are_trials) {
  code <- object$call$weights
  label <- if (is.language(code)) quoted(deparse1(code)) else "the fit's"
  if (are_trials) {
    fail("bad_data", "`newdata` must hold the numbers of trials, which were the weights %s. Give
          them to vr_glm() as a column of the data.", label)
  }
  inform("unit_weights", "`newdata` does not hold the weights %s, so each row has weight one.",
         label)
}

check_new_response <- function(rows, response, support, object) {
  y <- rows$y
  given <- stats::complete.cases(response)
  possible <- function(y) {
    if (support != "counts") return(support == "real" | y > 0)
    y >= 0 & if (response_form(object) == "numbers") y == round(y) else y <= rows$size
  }
  holds <- (is.numeric(y) || is.logical(y)) &&
    all((is.finite(y) & possible(y))[given], na.rm = TRUE)
  if (!holds) {
    fail("bad_data", "The response %s in `newdata` has a value that the model cannot give.",
         quoted(names(object$frame)[1]))
  }
}

# fun(eta, size, shape, y) for some `picked` rows at some `draws`, as draws x rows.
at_draws <- function(fun, model, draws, rows, picked) {
  each <- function(x) if (!is.null(x)) rep(x[picked], each = nrow(draws))
  estimated <- !is.null(model$family$shape)
  shape <- if (estimated) draws[, leading_count(model)] else model$family$fixed_shape
  eta <- linear_predictors(draws, model, rows$design[picked, , drop = FALSE])
  matrix(as.numeric(fun(eta, each(rows$size), shape, each(rows$y))), nrow(draws))
}

# The rows that have all that is `needed`.
complete_rows <- function(rows, needed = character()) {
  which(stats::complete.cases(do.call(cbind, c(list(rowSums(rows$design)), rows[needed]))))
}
