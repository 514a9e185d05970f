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

# The score of unconstrain(x), from that of x.
unconstrained_score <- function(x, score, lower, upper) {
  for (j in which(is.finite(lower) | is.finite(upper))) {
    above <- x[, j] - lower[j]
    below <- upper[j] - x[, j]
    score[, j] <- if (!is.finite(upper[j])) {
      score[, j] * above + 1
    } else if (!is.finite(lower[j])) {
      score[, j] * below - 1
    } else {
      (score[, j] * above * below + below - above) / (upper[j] - lower[j])
    }
  }
  score
}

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
