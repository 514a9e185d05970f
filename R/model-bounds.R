# Bounded variables are sampled on a log or logit scale. constrain(), unconstrain() and
# unconstrained_score() are in src/r_model.cpp, and take and give a row per point.

# From a model's coordinates to its variables, and back. Chains from elsewhere have no model.
to_variables <- function(model, coordinates, threads = 1) UseMethod("to_variables")

#' @export
to_variables.default <- function(model, coordinates, threads = 1) {
  if (is_bounded(model)) constrain(coordinates, model$lower, model$upper) else coordinates
}

to_coordinates <- function(model, variables) UseMethod("to_coordinates")

#' @export
to_coordinates.default <- function(model, variables) {
  unconstrain(variables, model$lower, model$upper)
}

# Those of model_target(), which has none if it is in the coordinates already.
target_bounds <- function(model) UseMethod("target_bounds")

#' @export
target_bounds.default <- function(model) model[c("lower", "upper")]

is_bounded <- function(bounds) any(is.finite(c(bounds$lower, bounds$upper)))

# A variable that a named bound leaves out has none, unless each must be `complete`.
check_bounds <- function(lower, upper, names, complete = FALSE) {
  dim <- length(names)
  bounds <- Map(function(bound, name, none) {
    wanted <- sprintf("one number or %d", dim)
    insist(is.numeric(bound) && !anyNA(bound), bound, name, wanted)
    bound <- by_name(bound, names, name, default = if (!complete) none)
    rep_len(as.numeric(insist(length(bound) %in% c(1, dim), bound, name, wanted)), dim)
  }, list(lower = lower, upper = upper), c("lower", "upper"), c(-Inf, Inf))
  crossed <- which(bounds$lower >= bounds$upper)
  if (length(crossed) > 0) {
    bad_argument("`lower` must be below `upper`, but is not for coordinate %d, %s.", crossed[1],
                 quoted(names[crossed[1]]))
  }
  bounds
}
