# What model_target()'s log density lacks of the log of likelihood times prior. Centring the
# intercept has determinant one.
#' @export
log_constant.vr_model_regression <- function(model) {
  model <- check_model(model)
  likelihood <- if (is.na(model$constant) && lacks_no_coefficients(model)) 0 else model$constant
  normal <- (precision_log_det(model$precision) - ncol(model$design) * log(2 * pi)) / 2
  likelihood + normal - log(model$shape_mean %||% 1)
}

# Whatever the units of the coordinates.
precision_log_det <- function(precision) {
  if (!is.matrix(precision)) return(sum(log(precision)))
  unit <- 1 / sqrt(diag(precision))
  scale_log_det(precision * outer(unit, unit)) - 2 * sum(log(unit))
}

# Format 1 split a row with both successes and failures into two mirror images. Where there are no
# such pairs, every binomial coefficient was one.
lacks_no_coefficients <- function(model) {
  rows <- unique(cbind(model$design, model$offset))
  anyDuplicated(rbind(rows, -rows) + 0) == 0
}
