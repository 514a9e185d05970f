#' Bases for Stein and Poisson controls
#'
#' [cv_stein()] and [cv_poisson()] look for the solution of a Poisson equation among the functions
#' of a basis. Join bases with `c()`.
#'
#' * `basis_polynomial()`: the monomials of total degree up to `degree`, on centred and scaled
#'   coordinates. In d dimensions there are `choose(d + degree, d) - 1`; the limit is 2,000.
#' * `basis_ridge()`: smooth steps `pnorm((u - knot) / width)` along one direction u per output,
#'   taken from a linear fit to that output. They cost O(d) each, and suit probabilities and other
#'   functions that polynomials fit badly.
#' * `basis_auto()`: for each output, the polynomial degree (0 to 4) and whether to add ridge
#'   features, by the asymptotic variance on held-out draws. The candidates shrink as d grows, down
#'   to linear terms, so that the cost stays in proportion to the sampling. Ridge features are for
#'   up to 24 outputs.
#'
#' @param degree Whole number from 1 to 12.
#' @param knots Whole number of knots, spread evenly over the central 99% of u; or a numeric
#'   vector of two or more knots, on a scale where that range is -2.5 to 2.5.
#' @param ... Bases to join.
#' @return A `vr_basis`.
#' @examples
#' set.seed(1)
#' basis <- c(basis_polynomial(1), basis_ridge(9))
#' vr_mala(model_mixture(c(-0.7, 0.7)), f = ~ x1 > 0.5, control = cv_stein(basis))
#' @name vr_basis
NULL

new_basis <- function(class, label, ...) {
  structure(list(structure(list(label = label, ...), class = class)), class = "vr_basis")
}

check_basis <- function(basis) {
  insist(inherits(basis, "vr_basis"), basis, "basis", "a basis, such as basis_polynomial(2)")
}

#' @rdname vr_basis
#' @export
c.vr_basis <- function(...) {
  structure(do.call(c, lapply(list(...), function(basis) unclass(check_basis(basis)))),
            class = "vr_basis")
}

#' @export
format.vr_basis <- function(x, ...) {
  labels <- vapply(x, `[[`, "", "label")
  if (length(labels) == 1) labels else sprintf("c(%s)", paste(labels, collapse = ", "))
}

#' @export
print.vr_basis <- function(x, ...) {
  cat(sprintf("<vr_basis> %s\n", format(x)))
  invisible(x)
}

# The candidates that one part of a basis offers here. Returns a list with any of:
#   shared    "features" that all outputs use
#   sizes     how many leading shared features each candidate takes, named by a description
#   own       features of which each output uses `own$each`
#   optional  TRUE if held-out draws decide whether to use `own`
# `linear(label)` gives the fit of each output on the coordinates alone.
basis_candidates <- function(part, view, outputs, linear) UseMethod("basis_candidates")

# The C++ basis of some features.
feature_handle <- function(features) UseMethod("feature_handle")

# The total degree of each feature; 0 for one that is bounded.
feature_degrees <- function(features) UseMethod("feature_degrees")

# The values of some features, on some axes.
basis_columns <- function(axes, features, view) {
  dynamics <- chain_dynamics(view$chain, axes)
  join_columns(lapply(features, function(part) cpp_value_columns(dynamics, feature_handle(part))))
}
