# The number to add to the log density of model_target() to make it the likelihood times the prior,
# or NA if the model cannot know it. Without a method, the density counts as it was written.
log_constant <- function(model) UseMethod("log_constant")

#' @export
log_constant.default <- function(model) 0

#' @export
log_constant.vr_model_gaussian <- function(model) {
  -model$dim / 2 * log(2 * pi) - scale_log_det(model$scale)
}

#' @export
log_constant.vr_model_mixture <- function(model) -model$dim / 2 * log(2 * pi)

counts_constants <- function(model) {
  has_method <- function(class) is.function(utils::getS3method("log_constant", class, TRUE))
  any(vapply(class(model), has_method, TRUE))
}

known_constant <- function(model) {
  constant <- log_constant(model)
  if (is.na(constant)) {
    fail("no_evidence", "The model was saved by a version that did not keep the constants of its
          likelihood, which the evidence needs. Build the model again, and give as_chain() the draws
          and that model.")
  }
  constant
}
