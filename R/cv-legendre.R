#' Controls for importance sampling
#'
#' Functions whose integrals are known, for [vr_integrate()].
#'
#' * `cv_legendre()`: Legendre polynomials on the box of a uniform proposal; for a normal or mixture
#'   proposal, of its distribution functions. Each coordinate gets every degree up to `degree`, and
#'   products enter by total degree while they number at most 300 and a twentieth of the points.
#' * `cv_kernel()`: `K(x - centre) / q(x) - 1`, for Gaussian kernels K and the proposal density q.
#'   Kernels that too few points reach are left out.
#' * `cv_smoother()`: a kernel estimate of the integrand, from a pilot sample at which `f` and
#'   `density` are evaluated too, over q and less its known integral.
#'
#' Kernels are cut to the box of a uniform proposal. For a custom proposal, polynomials and kernels
#' live on a box that a pilot sample fills, so its support must be a box, bounded or not.
#'
#' @param degree Whole number up to 100, or `NULL` to let it grow with the number of points.
#' @param penalty `"none"` for least squares, `"lasso"` (with a refit of the kept columns) or
#'   `"ridge"`; the last two need the glmnet package.
#' @param centres A whole number of centres, placed by k-means on a pilot sample; a matrix with a
#'   row per centre; or `NULL` to let the number grow with the number of points.
#' @param bandwidth The kernel's standard deviation, a number or a vector of length d; or `NULL` to
#'   choose it by the held-out variance. It must be below 1.41 times that of a normal proposal.
#' @param pilot Whole number of pilot points, or `NULL` for half the points, and at most 1,000.
#' @return A `vr_control`.
#' @references Cohen, B., Gourrin, A., Toucheboeuf, J. and Rene-Bazin, H. (2022). Control variates
#'   with kernel smoothing: toward faster than root n rates.
#' @family controls
#' @examples
#' set.seed(1)
#' for (control in list(cv_legendre(10), cv_kernel(), cv_smoother())) {
#'   print(vr_integrate(function(x) x, dnorm, proposal_normal(0.1), 1000, control))
#' }
#' @export
cv_legendre <- function(degree = NULL, penalty = "none") {
  degree <- or_null(degree, check_count, "degree", most = 100)
  label <- call_label("cv_legendre", degree = degree, penalty = check_penalty(penalty))
  one_stage_control("cv_legendre", label, "proposal", fits_on = "all", degree = degree,
                    penalty = penalty)
}

#' @export
train_stage.stage_legendre <- function(stage, view, residuals) {
  chain <- view$chain
  dim <- chain_dim(chain)
  # Near the ends of its range a polynomial of degree p needs about p^2 points to be pinned down.
  degree <- stage$degree %||%
    max(1, floor(min(sqrt(chain$n) / 3, chain$n / (20 * dim), 40, 400 / dim)))
  total <- max(1, sum(count_monomials(dim, seq_len(degree)) <= min(300, chain$n / 20)))
  check_columns(count_monomials(dim, total) + dim * (degree - total), view, stage$label,
                "Lower `degree`.", 1.2 * draws_needed(stage$penalty))
  uniform <- to_uniform(chain$proposal, chain$record$state)
  points <- if (is.null(uniform)) stand_in_points(chain) else cbind(uniform, 1)
  terms <- new_terms("vr_legendre_terms", "kept", orders = legendre_orders(dim, total, degree),
                     points = points)
  fit_integration(view, residuals, terms, sprintf("Legendre (degree %d)", degree), stage$penalty)
}

# As monomials: all products up to the degree `total`, then each coordinate alone up to `degree`.
legendre_orders <- function(dim, total, degree) {
  products <- monomials(dim, total)
  powers <- rep(seq_len(degree - total) + total, each = dim)
  variables <- rep(rep_len(seq_len(dim), length(powers)), each = degree)
  cbind(rbind(products, matrix(0L, degree - total, ncol(products))),
        outer(seq_len(degree), powers, "<=") * variables)
}

# A custom proposal has no known distribution function. Logistic ones, matched to a pilot and cut
# to a box in the support, stand in; the last column is their density over the proposal's.
stand_in_points <- function(chain) {
  box <- inner_box(chain$proposal)
  moments <- cpp_moments(propose(chain$proposal, 2000), NULL, 1)
  standard <- function(x) (x - moments[1, ]) / (0.55 * moments[2, ])
  below <- stats::plogis(standard(box$lower))
  mass <- stats::plogis(standard(box$upper)) - below
  z <- standard(t(chain$record$state))
  log_ratio <- colSums(stats::dlogis(z, log = TRUE) - log(0.55 * moments[2, ] * mass)) -
    chain$record$log_q
  inside <- in_box(chain$record$state, box)
  cbind(t((stats::plogis(z) - below) / mass) * inside, ifelse(inside, exp(log_ratio), 0))
}

#' @export
term_columns.vr_legendre_terms <- function(terms, view) {
  cpp_legendre_columns(matrix_columns(terms$points, view), terms$orders)
}
