#' A target given by R functions
#'
#' Bounded variables are sampled on a log or logit scale, with the Jacobian; the functions, `init`
#' and all results stay on your scale. Always give the bounds of the support: Stein controls are
#' wrong without them.
#'
#' The gradient is checked against differences of `log_density` whenever sampling begins. Without
#' one, [sample_ula()] and [sample_mala()] use central differences, at 2 `dim` more evaluations a
#' step, and say so.
#'
#' R functions run on one thread; see [model_compiled()] and [vr_parallel] for more. The model keeps
#' a copy of the global variables that its functions use, so it works after [readRDS()] and on
#' workers, and does not change when they do.
#'
#' @param log_density Function of one point, a named numeric vector of length `dim`. Returns the log
#'   density up to a constant.
#' @param gradient `NULL`, or a function of one point that returns the gradient of the **log
#'   density**, a numeric vector of length `dim`.
#' @param dim Whole number: how many variables there are.
#' @param names `NULL` for `x1`, `x2`, ..., or a character vector of length `dim`.
#' @param lower,upper Numeric, of length 1 or `dim`: the bounds of the support.
#' @return A `vr_model`.
#' @family models
#' @examples
#' set.seed(1)
#' gamma <- model_custom(function(x) 2 * log(x) - x, function(x) 2 / x - 1, dim = 1, lower = 0)
#' vr_mala(gamma, f = ~ cbind(mean = x1, tail = x1 > 5), n = 2000)
#' @export
model_custom <- function(log_density, gradient = NULL, dim, names = NULL, lower = -Inf,
                         upper = Inf) {
  check_function(log_density, "log_density")
  or_null(gradient, check_function, "gradient")
  dim <- check_dim(if (!missing(dim)) dim)
  bounds <- check_bounds(lower, upper, dim)
  new_model(c("vr_model_custom", "vr_density"), "density from R functions",
            variable_names(names, dim),
            cost = 2 * r_call_cost, lower = bounds$lower, upper = bounds$upper,
            log_density = self_contained(log_density), gradient = or_null(gradient, self_contained),
            no_gradient = is.null(gradient), users_gradient = !is.null(gradient))
}

check_dim <- function(dim) check_count(dim, "dim", most = 1e7)

#' @export
model_target.vr_model_custom <- function(model) {
  cpp_function_target(model$log_density, model$gradient, model$names, complain_of_result)
}

# Compares the gradient with differences, at `points` on the whitened scale. Any one reach may
# agree, so rounding does no harm, and a minority of points may disagree, so a kink does none.
check_gradient <- function(model, whitening, points) {
  target <- working_target(model, whitening)
  dim <- model$dim
  directions <- if (dim <= 30) diag(dim) else matrix(stats::rnorm(dim * 5), dim) / sqrt(dim)
  slopes <- lapply(seq_len(ncol(points)), function(i) {
    at <- function(reach) cpp_evaluate(target, points[, i] + reach * directions, FALSE)$log_density
    given <- drop(crossprod(directions, cpp_evaluate(target, points[, i], TRUE)$score))
    found <- matrix(vapply(10^-(2:6), function(h) (at(h) - at(-h)) / (2 * h), given), ncol = 5)
    gap <- abs(found - given) / (abs(given) + abs(found) + 0.01)
    if (any(rowSums(is.finite(found)) == 0)) return(NULL)
    list(given = given, found = found[, 3], wrong = rowSums(gap < 1e-3, na.rm = TRUE) == 0)
  })
  slopes <- Filter(Negate(is.null), slopes)
  wrong <- Filter(function(slope) any(slope$wrong), slopes)
  if (length(wrong) == 0 || length(wrong) < length(slopes) / 2) return(invisible())
  pooled <- function(part) unlist(lapply(wrong, `[[`, part))
  culprits <- if (dim <= 30) paste(" for", quoted(model$names[wrong[[1]]$wrong])) else ""
  fail("bad_gradient", "`gradient` does not match differences of the log density%s.%s", culprits,
       gradient_hint(pooled("given") / pooled("found")))
}

gradient_hint <- function(ratios) {
  ratio <- stats::median(ratios, na.rm = TRUE)
  if (isTRUE(all(abs(ratios / ratio - 1) < 0.02)) && abs(ratio + 1) < 0.02) {
    " It has the wrong sign: give the gradient of the log density, not of its negative."
  } else if (isTRUE(all(abs(ratios / ratio - 1) < 0.02))) {
    sprintf(" It is off by a factor of %.3g.", ratio)
  } else {
    " Check its sign and its constant factors."
  }
}
