# Counts of variance mu + dispersion mu^2. The dispersion is 1 / theta, and unlike theta it has a
# posterior mean even where the counts are Poisson. A NULL `theta` is estimated.
family_negative_binomial <- function(theta) {
  label <- paste0("negative binomial", if (!is.null(theta)) sprintf(" (theta fixed at %g)", theta))
  new_family("family_negative_binomial", "negative_binomial", "log", label, "negative_binomial",
             shape = if (is.null(theta)) "dispersion", fixed_shape = 1 / (theta %||% 1))
}

known_family_negative_binomial <- list(
  links = "log", also = c("negative.binomial", "neg_binomial_2", "negbinomial", "negbin"),
  make = function(link, given) family_negative_binomial(theta_of(given))
)

#' @export
family_response.family_negative_binomial <- function(family, read) {
  c(count_response(read), if (!is.null(family$shape)) list(shape_start = 1, shape_mean = 5))
}

#' @export
family_law.family_negative_binomial <- function(family) {
  list(
    support = "counts", rows = repeated_rows,
    log_density = function(y, eta, size, shape) {
      stats::dnbinom(y, 1 / shape, mu = exp(eta), log = TRUE)
    },
    cdf = function(y, eta, size, shape) stats::pnbinom(y, 1 / shape, mu = exp(eta)),
    draw = function(eta, size, shape) stats::rnbinom(length(eta), 1 / shape, mu = exp(eta))
  )
}

# MASS::negative.binomial itself, not yet called with a theta.
is_theta_maker <- function(family) {
  is.function(family) && identical(names(formals(family)), c("theta", "link"))
}

# The theta that a family from MASS or mgcv holds fixed, or NULL. Its name has that only rounded.
theta_of <- function(given) {
  if (!is.null(given$n.theta)) {
    return(if (given$n.theta == 0) check_positive(given$getTheta(TRUE), "theta"))
  }
  if (is.null(given) || !grepl("(", given$family, fixed = TRUE)) return(NULL)
  check_positive(get0(".Theta", environment(given$variance), inherits = FALSE) %||%
                   (1 / (given$variance(1) - 1)), "theta")
}
