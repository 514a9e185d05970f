# Bounded variables are sampled on a log or logit scale.

# Both take and give a row per point.
constrain <- function(u, lower, upper) {
  for (j in which(is.finite(lower) | is.finite(upper))) {
    u[, j] <- if (!is.finite(upper[j])) {
      lower[j] + exp(u[, j])
    } else if (!is.finite(lower[j])) {
      upper[j] - exp(-u[, j])
    } else {
      near <- (upper[j] - lower[j]) * stats::plogis(-abs(u[, j]))
      ifelse(u[, j] < 0, lower[j] + near, upper[j] - near)
    }
  }
  u
}

unconstrain <- function(x, lower, upper) {
  for (j in which(is.finite(lower) | is.finite(upper))) {
    above <- if (is.finite(lower[j])) log(x[, j] - lower[j]) else 0
    below <- if (is.finite(upper[j])) log(upper[j] - x[, j]) else 0
    x[, j] <- above - below
  }
  x
}

check_bounds <- function(lower, upper, dim) {
  bounds <- Map(function(bound, name) {
    holds <- is.numeric(bound) && !anyNA(bound) && length(bound) %in% c(1, dim)
    rep_len(as.numeric(insist(holds, bound, name, sprintf("one number or %d", dim))), dim)
  }, list(lower = lower, upper = upper), c("lower", "upper"))
  crossed <- which(bounds$lower >= bounds$upper)
  if (length(crossed) > 0) {
    bad_argument("`lower` must be below `upper`, but is not for coordinate %d.", crossed[1])
  }
  bounds
}
