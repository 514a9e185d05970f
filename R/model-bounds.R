# Bounded variables are sampled on a log or logit scale. constrain(), unconstrain() and
# unconstrained_score() are in src/r_model.cpp, and take and give a row per point.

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
