# A binomial's `y` counts successes, and its `size` is the trials.

#' @export
family_law.family_binomial <- function(family) {
  chance <- inverse_link(family$link)
  list(
    support = "counts", rows = binomial_rows,
    log_density = function(y, eta, size, shape) binomial_log_density(family$link, y, eta, size),
    cdf = function(y, eta, size, shape) stats::pbinom(y, round(size), chance(eta)),
    draw = function(eta, size, shape) stats::rbinom(length(eta), round(size), chance(eta))
  )
}

# By logs, since a chance may round to 1.
binomial_log_density <- function(link, y, eta, size) {
  cdf <- if (link == "logit") stats::plogis else stats::pnorm
  if (link != "cloglog" && all(size == 1 & (y == 0 | y == 1))) {
    return(cdf((2 * y - 1) * eta, log.p = TRUE))
  }
  logs <- if (link == "cloglog") {
    list(stats::pexp(exp(pmax(eta, -700)), log.p = TRUE), -exp(pmin(eta, 700)))
  } else {
    list(cdf(eta, log.p = TRUE), cdf(-eta, log.p = TRUE))
  }
  y * logs[[1]] + (size - y) * logs[[2]] - log1p(size) - lbeta(y + 1, size - y + 1)
}

# How a response was written: as "counts" in two columns, as "shares" of weights that are its
# trials, or as "binary".
binomial_form <- function(response) {
  if (NCOL(response) == 2) return("counts")
  if (is.numeric(response) && any(response > 0 & response < 1)) "shares" else "binary"
}

# `fitted` has the levels of a binary response, success last. `y` may be NULL.
binomial_rows <- function(y, weight, fitted) {
  switch(
    binomial_form(fitted),
    counts = list(y = y[, 1], size = if (!is.null(y)) y[, 1] + y[, 2], times = weight),
    shares = list(y = if (!is.null(y)) y * weight, size = weight, times = 1),
    binary = list(y = if (is.factor(fitted) && !is.null(y)) match(y, levels(fitted)) - 1 else y,
                  size = 1, times = weight)
  )
}
