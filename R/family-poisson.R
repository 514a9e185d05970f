known_family_poisson <- list(links = "log", make = function(link, given) {
  new_family("family_poisson", "poisson", link, "Poisson", "poisson")
})

#' @export
family_response.family_poisson <- function(family, read) {
  found <- count_response(read)
  found$response <- cbind(found$response, log(pmax(found$response, 1)))
  found
}

#' @export
family_law.family_poisson <- function(family) {
  list(
    support = "counts", rows = repeated_rows,
    log_density = function(y, eta, size, shape) stats::dpois(y, exp(eta), TRUE),
    cdf = function(y, eta, size, shape) stats::ppois(y, exp(eta)),
    draw = function(eta, size, shape) stats::rpois(length(eta), exp(eta))
  )
}

# What the families of counts share. Their kernels leave out the log of dpois(y, y).
count_response <- function(read) {
  y <- check_whole_counts(numeric_response(read, "counts"), read$response_name)
  weight <- read$weight
  values <- unique(y)
  place <- match(y, values)
  counts <- if (is.null(weight)) tabulate(place, length(values)) else c(rowsum(weight, place))
  list(response = y, weight = weight, tally = cbind(values, counts, deparse.level = 0),
       constant = sum(counts * stats::dpois(values, values, log = TRUE)),
       level = log(sum(counts * values) + 0.5) - log_exposure(read$offset, weight, y), unit = 1)
}

log_exposure <- function(offset, weight, y) {
  log(total_weight(y, weight)) + if (is.null(offset)) 0 else log_mean_exp(offset, weight %||% 1)
}

check_whole_counts <- function(y, name) {
  if (any(y < 0)) {
    fail("bad_data", "The response %s must hold counts, but has negative values, such as %s. Check
          for codes of missing values, or give `family = gaussian`.", quoted(name), format(min(y)))
  }
  whole <- round(y)
  # The tolerance of dpois(), for counts that were computed.
  fractional <- abs(y - whole) > 1e-7 * pmax(y, 1)
  if (any(fractional)) {
    fail("bad_data", "The response %s must hold counts, but has fractional values, such as %s. For a
          rate, give the count and offset(log(exposure)).", quoted(name),
         format(y[fractional][1], digits = 15))
  }
  whole
}
