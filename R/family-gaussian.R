# As in glm(), a row's variance is sigma^2 over its weight.
known_family_gaussian <- list(links = "identity", make = function(link, given) {
  new_family("family_gaussian", "gaussian", link, "gaussian", "gaussian", shape = "sigma")
})

#' @export
family_response.family_gaussian <- function(family, read) {
  y <- numeric_response(read, "numbers")
  weight <- read$weight
  shifted <- if (is.null(read$offset)) y else y - read$offset
  level <- weighted_mean(shifted, weight)
  unit <- sqrt(weighted_mean((shifted - level)^2, weight))
  if (!isTRUE(is.finite(unit) && unit > 1e-14 * abs(level))) {
    fail("bad_data", "The response %s does not vary, or its squares overflow, so `sigma` has no
          posterior. Check it, or change its units.", quoted(read$response_name))
  }
  counted <- weight[weight > 0]
  rows <- if (is.null(weight)) length(y) else length(counted)
  sigma <- unit * sqrt(total_weight(y, weight) / rows)
  list(response = y, weight = weight, tally = cbind(0, rows), level = level, unit = unit,
       constant = (sum(log(counted %||% 1)) - rows * log(2 * pi)) / 2,
       shape_start = sigma, shape_mean = sigma)
}

# The sum of squares is a quadratic, so a root of the Gram matrix and one more row stand for all. It
# is expanded about `near`, where the residuals are small and nothing cancels.
#' @export
family_reduction.family_gaussian <- function(family, model, near) {
  size <- length(near)
  if (size > most_dense_dim || nrow(model$design) < 4 * size) return(NULL)
  near <- drop(uncentre(near, -model$centre))
  sums <- cpp_likelihood_sums(model, model$centre, near, 1, "dense", default_threads())
  root <- tryCatch(chol(sums$products), error = function(e) NULL)
  # Nearly dependent columns have lost their digits in the Gram matrix.
  if (is.null(root) || any(diag(root)^2 < 1e-6 * diag(sums$products))) return(NULL)
  explained <- backsolve(root, sums$linear, transpose = TRUE)
  list(design = rbind(root + outer(root[, 1], model$centre), 0),
       response = c(root %*% near + explained, sqrt(max(-2 * sums$value - sum(explained^2), 0))))
}

#' @export
family_law.family_gaussian <- function(family) {
  list(
    support = "real", rows = sized_rows,
    log_density = function(y, eta, size, shape) stats::dnorm(y, eta, shape / sqrt(size), TRUE),
    cdf = function(y, eta, size, shape) stats::pnorm(y, eta, shape / sqrt(size)),
    draw = function(eta, size, shape) stats::rnorm(length(eta), eta, shape / sqrt(size))
  )
}
