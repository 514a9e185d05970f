#' Diffusions and recursions
#'
#' Markov chains for which no density need be known. Estimates are means under the stationary law.
#'
#' * `model_sde()`: the diffusion `dX = drift(X) dt + diffusion(X) dW`, for [sample_euler()] and
#'   [vr_sde()]. Martingale controls are in closed form, and [cv_stein()] uses the generator, which
#'   removes most of Euler's bias.
#' * `model_recursion()`: `X' = transition(X, xi)` with independent noise `xi`, for
#'   [sample_recursion()]. Martingale controls regress on Hermite polynomials of normal noise and
#'   shifted Legendre polynomials of uniform noise.
#'
#' @param drift Function of one point, a named numeric vector of length `dim`. Returns a numeric
#'   vector of length `dim`. If you name its entries, they are matched by name; so too below.
#' @param diffusion Function of one point. Returns a `dim` x m matrix, for m Brownian motions; or a
#'   number or a vector of length `dim`, for a diagonal one.
#' @param transition Function of one point and a numeric vector `xi`. Returns the next point.
#' @param noise Character vector with an entry per component of `xi`: `"normal"` (standard) or
#'   `"uniform"` (on 0 to 1).
#' @inheritParams model_custom
#' @return A `vr_model`.
#' @family models
#' @examples
#' set.seed(1)
#' growth <- model_sde(function(x) x * (1 - x), function(x) 0.5 * x, dim = 1)
#' vr_sde(growth, step = 0.05)
#'
#' ricker <- model_recursion(function(x, xi) x + 0.5 * (1 - exp(x)) + xi - 0.5, 1, "uniform")
#' vr_estimate(sample_recursion(ricker))
#' @export
model_sde <- function(drift, diffusion, dim, names = NULL) {
  names <- variable_names(names, check_dim(if (!missing(dim)) dim))
  own <- self_contained(list(drift = check_function(drift, "drift"),
                             diffusion = check_function(diffusion, "diffusion")))
  new_model("vr_model_sde", "diffusion", names, cost = 2 * r_call_cost, drift = own$drift,
            diffusion = own$diffusion)
}

#' @rdname model_sde
#' @export
model_recursion <- function(transition, dim, noise, names = NULL) {
  if (missing(noise)) noise <- NULL
  insist(is.character(noise) && length(noise) > 0 && all(noise %in% c("normal", "uniform")),
         noise, "noise", "\"normal\" or \"uniform\" for each component")
  new_model("vr_model_recursion", "recursion",
            variable_names(names, check_dim(if (!missing(dim)) dim)), cost = r_call_cost,
            transition = self_contained(check_function(transition, "transition")), noise = noise)
}
