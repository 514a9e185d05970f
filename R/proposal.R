#' Proposals for importance sampling
#'
#' The distributions that [vr_integrate()] draws its points from. A proposal must cover wherever
#' `f * density` is not zero, with tails at least as wide.
#'
#' @param lower,upper Finite numeric vectors of length d, or 1: the corners of a box. The names of
#'   `lower` name the variables, and those of `upper` are matched to them.
#' @inheritParams model_gaussian
#' @param sample Function of a count n. Returns an n x d matrix of independent points, or a vector
#'   in one dimension.
#' @param density Function of a matrix of points. Returns the proposal's normalised density at each.
#' @return A `vr_proposal`.
#' @examples
#' set.seed(1)
#' vr_integrate(function(x) x^2, dnorm, proposal_normal(0, 2), n = 2000)
#' exponential <- proposal_custom(function(n) rexp(n, 0.5), function(x) dexp(x, 0.5))
#' vr_integrate(sin, dexp, exponential, n = 2000)
#' @name vr_proposal
NULL

# `narrowest` is the smallest standard deviation of its Gaussian tails, if it has such.
new_proposal <- function(class, label, names, ...) {
  structure(list(label = label, names = names, ...), class = c(class, "vr_proposal"))
}

check_proposal <- function(proposal) {
  insist(inherits(proposal, "vr_proposal"), proposal, "proposal",
         "a proposal, such as proposal_normal(0)")
}

#' @export
print.vr_proposal <- function(x, ...) {
  cat(sprintf("<vr_proposal> %s\n", x$label))
  invisible(x)
}

# Points are rows.
propose <- function(proposal, n) UseMethod("propose")

proposal_log_density <- function(proposal, x) UseMethod("proposal_log_density")

# Maps points to independent uniforms; NULL where no such map is known.
to_uniform <- function(proposal, x) UseMethod("to_uniform")

#' @export
to_uniform.default <- function(proposal, x) NULL

# A box inside the support, as `lower` and `upper`.
inner_box <- function(proposal) UseMethod("inner_box")

#' @export
inner_box.default <- function(proposal) {
  list(lower = rep(-Inf, length(proposal$names)), upper = rep(Inf, length(proposal$names)))
}

#' @rdname vr_proposal
#' @export
proposal_uniform <- function(lower = 0, upper = 1) {
  dim <- max(length(check_finite(lower, "lower")), length(check_finite(upper, "upper")))
  own_names <- if (length(lower) == dim) names(lower)
  names <- variable_names(own_names, dim, "lower")
  box <- check_bounds(lower, unless_anonymous(upper, own_names, names), names, complete = TRUE)
  new_proposal("proposal_uniform", "uniform", names, box = box)
}

#' @export
propose.proposal_uniform <- function(proposal, n) {
  box <- proposal$box
  t(box$lower + (box$upper - box$lower) * matrix(stats::runif(n * length(box$lower)), ncol = n))
}

#' @export
proposal_log_density.proposal_uniform <- function(proposal, x) {
  rep(-sum(log(proposal$box$upper - proposal$box$lower)), nrow(x))
}

#' @export
to_uniform.proposal_uniform <- function(proposal, x) {
  t((t(x) - proposal$box$lower) / (proposal$box$upper - proposal$box$lower))
}

#' @export
inner_box.proposal_uniform <- function(proposal) proposal$box

#' @rdname vr_proposal
#' @export
proposal_normal <- function(mean, cov = diag(length(mean))) {
  gaussian <- model_gaussian(mean, cov)
  spreads <- if (is.matrix(gaussian$scale)) svd(gaussian$scale, 0, 0)$d else gaussian$scale
  new_proposal("proposal_normal", "normal", gaussian$names, narrowest = min(spreads),
               whitening = list(centre = gaussian$mean, scale = gaussian$scale))
}

#' @export
propose.proposal_normal <- function(proposal, n) {
  t(from_working(proposal$whitening, matrix(stats::rnorm(n * length(proposal$names)), ncol = n)))
}

#' @export
proposal_log_density.proposal_normal <- function(proposal, x) {
  colSums(stats::dnorm(to_working(proposal$whitening, t(x)), log = TRUE)) -
    scale_log_det(proposal$whitening$scale)
}

#' @export
to_uniform.proposal_normal <- function(proposal, x) {
  t(stats::pnorm(to_working(proposal$whitening, t(x))))
}

#' @rdname vr_proposal
#' @export
proposal_mixture <- function(means, weights = NULL) {
  model <- model_mixture(means, weights)
  new_proposal("proposal_mixture", "normal mixture", model$names, narrowest = 1, model = model)
}

#' @export
propose.proposal_mixture <- function(proposal, n) {
  model <- proposal$model
  components <- sample.int(length(model$weights), n, replace = TRUE, prob = model$weights)
  t(model$means[, components, drop = FALSE] + stats::rnorm(n * model$dim))
}

#' @export
proposal_log_density.proposal_mixture <- function(proposal, x) {
  cpp_evaluate(model_target(proposal$model), t(x), FALSE)$log_density - ncol(x) * log(2 * pi) / 2
}

# Each coordinate's distribution function given those before it. The marginal ones would leave the
# coordinates dependent, and products of their polynomials with a mean other than zero.
#' @export
to_uniform.proposal_mixture <- function(proposal, x) {
  model <- proposal$model
  share <- matrix(model$weights, nrow(x), length(model$weights), byrow = TRUE)
  for (j in seq_len(ncol(x))) {
    gaps <- outer(x[, j], model$means[j, ], "-")
    x[, j] <- rowSums(share * stats::pnorm(gaps))
    share <- share * stats::dnorm(gaps)
    share <- share / rowSums(share)
  }
  x
}

#' @rdname vr_proposal
#' @export
proposal_custom <- function(sample, density) {
  own <- self_contained(list(sample = check_function(sample, "sample"),
                             density = check_function(density, "density")))
  new_proposal("proposal_custom", "custom", NULL, sample = own$sample, density = own$density)
}

#' @export
propose.proposal_custom <- function(proposal, n) {
  points <- as_output_matrix(proposal$sample(n), n)
  if (is.null(points) || !all(is.finite(points))) {
    fail("bad_proposal", "The proposal's `sample` must return a matrix with a row of finite numbers
                          for each of n points.")
  }
  colnames(points) <- variable_names(colnames(points), ncol(points), "sample")
  points
}

#' @export
proposal_log_density.proposal_custom <- function(proposal, x) {
  log(density_values(proposal$density, x, "The proposal's `density`"))
}

# The support is unknown, so take the box that a pilot fills, and check that it has no hole.
#' @export
inner_box.proposal_custom <- function(proposal) {
  pilot <- propose(proposal, 2000)
  ends <- apply(pilot, 2, range)
  box <- proposal_uniform(ends[1, ], ends[2, ])
  inside <- propose(box, 20000)
  colnames(inside) <- colnames(pilot)
  if (!all(is.finite(proposal_log_density(proposal, inside)))) {
    fail("unsupported_control", "Controls need a custom proposal whose support is a box, and this
      one's is not. Use cv_none().")
  }
  box$box
}

in_box <- function(x, box) colSums(t(x) < box$lower | t(x) > box$upper) == 0

density_values <- function(density, points, name) {
  values <- tryCatch(evaluate_function(density, points, "density"), vrmcmc_bad_f = function(e) {
    fail("bad_density", "%s", sub("`f`", name, conditionMessage(e), fixed = TRUE))
  })
  if (ncol(values) != 1) {
    fail("bad_density", "%s must give one value per point, not %d.", name, ncol(values))
  }
  bad <- which(!is.finite(values) | values < 0)
  if (length(bad) > 0) {
    fail("bad_density", "%s is %s at point %d. It must be a density, not its log.", name,
         format(values[bad[1]]), bad[1])
  }
  drop(values)
}
