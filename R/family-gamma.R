# Positive numbers. As in glm(), a row's variance is dispersion * mu^2 over its weight.
known_family_gamma <- list(
  links = "log", default_link = "inverse",
  link_remedy = paste("Write `family = Gamma(\"log\")`: a bare `Gamma` means the inverse link.",
                      "For another link, use rstanarm or brms, and pass the fit to as_chain()."),
  make = function(link, given) {
    new_family("family_gamma", "Gamma", link, "Gamma", "gamma", shape = "dispersion")
  }
)

#' @export
family_response.family_gamma <- function(family, read) {
  log_y <- log(check_positive_response(numeric_response(read, "positive numbers"), read))
  weight <- read$weight %||% rep(1, length(log_y))
  used <- weight > 0
  weight <- weight[used]
  shifted <- (log_y - read$offset %||% 0)[used]
  level <- log_mean_exp(shifted, weight)
  # The dispersion that is left without any predictor.
  dispersion <- mean(weight * expm1(shifted - level)^2)
  if (!isTRUE(dispersion > 1e-24 * mean(weight))) {
    fail("bad_data", "The response %s does not vary, so `dispersion` has no posterior.",
         quoted(read$response_name))
  }
  values <- unique(weight)
  list(response = log_y, weight = read$weight, level = level, unit = 1,
       tally = cbind(values, tabulate(match(weight, values)), deparse.level = 0),
       constant = -sum(log_y[used] + log(2 * pi) / 2),
       shape_start = dispersion, shape_mean = dispersion)
}

check_positive_response <- function(y, read) {
  if (any(y <= 0)) {
    fail("bad_data", "The response %s must be positive under the Gamma family, but is not in %s, and
          its least value is %s. Check for codes of missing values, or model the zeros apart.",
         quoted(read$response_name), plural(sum(y <= 0), "row"), format(min(y)))
  }
  y
}

#' @export
family_law.family_gamma <- function(family) {
  rate <- function(eta, size, shape) size / shape * exp(-eta)
  list(
    support = "positive", rows = sized_rows, from_kernel = exp,
    log_density = function(y, eta, size, shape) {
      stats::dgamma(y, size / shape, rate(eta, size, shape), log = TRUE)
    },
    cdf = function(y, eta, size, shape) stats::pgamma(y, size / shape, rate(eta, size, shape)),
    draw = function(eta, size, shape) {
      stats::rgamma(length(eta), size / shape, rate(eta, size, shape))
    }
  )
}
