#' Importance sampling with control variates
#'
#' Estimates the integral of `f(x) * density(x)` as the average of `f * density / q` over
#' independent points from a proposal q, less a control. Each fifth of the points is corrected by a
#' fit on the rest, so the estimate is unbiased. A warning says when a few points dominate
#' `f * density / q`.
#'
#' `model_integral()` wraps the density and the proposal for [vr_compare()].
#'
#' @param f Function of a matrix of points, a row each. Returns a vector, or a matrix with a column
#'   per output. A formula or `NULL` works as in [vr_estimate()].
#' @param density Function of a matrix of points. Returns the density (not its log) at each. It is
#'   not normalised for you.
#' @param proposal A [vr_proposal].
#' @param n Whole number of points, at least 10.
#' @param control [cv_legendre()], [cv_kernel()], [cv_smoother()], [cv_none()] or a stack of them.
#' @inheritParams vr_estimate
#' @return A [vr_fit]; from `model_integral()`, a `vr_model`.
#' @examples
#' set.seed(1)
#' vr_integrate(function(x) exp(x), dunif, proposal_uniform(0, 1), n = 200)
#'
#' integral <- model_integral(dnorm, proposal_normal(0.1))
#' vr_compare(integral, function(x) x, list(legendre = cv_legendre()), replicates = 20, truth = 0,
#'            n = c(200, 800))
#' @export
vr_integrate <- function(f, density, proposal, n = 5000, control = cv_legendre(),
                         threads = getOption("vrmcmc.threads", 2)) {
  check_f(f)
  check_control(control)
  vr_estimate(sample_proposal(model_integral(density, proposal), n), f, control, threads = threads)
}

#' @rdname vr_integrate
#' @export
model_integral <- function(density, proposal) {
  new_model("vr_model_integral", "integral", check_proposal(proposal)$names, cost = 0,
            density = self_contained(check_function(density, "density")), proposal = proposal)
}
