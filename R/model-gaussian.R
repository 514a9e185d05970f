#' Gaussian and Gaussian mixture targets
#'
#' Targets with known moments, for trying out samplers and controls.
#'
#' @param mean Numeric vector of length d. Its names, if any, name the variables; the default names
#'   are `x1`, `x2`, ...
#' @param cov Numeric d x d covariance matrix, or a number or vector of variances. Its names are
#'   matched to those of `mean`.
#' @param means Numeric matrix with a row per component and a column per variable. A vector gives
#'   the means of a mixture in one dimension. Every component has unit covariance.
#' @param weights Positive numeric vector with an entry per component, or `NULL` for equal weights.
#'   Its names are matched to those of the rows of `means`.
#' @return A `vr_model`.
#' @family models
#' @examples
#' set.seed(1)
#' vr_ula(model_gaussian(c(a = 1, b = 2), matrix(c(1, 0.5, 0.5, 2), 2)), f = ~ a * b)
#' vr_ula(model_mixture(rbind(c(0.5, 0.5), c(-0.5, -0.5))), f = ~ x1 + x2)
#' @export
model_gaussian <- function(mean, cov = diag(length(mean))) {
  dim <- length(check_finite(mean, "mean"))
  names <- variable_names(names(mean), dim, "mean")
  cov <- check_covariance(if (missing(cov)) 1 else unless_anonymous(cov, names(mean), names), "cov",
                          names)
  dense <- is.matrix(cov)
  new_model(c("vr_model_gaussian", "vr_density"), "Gaussian", names, cost = 4 * length(cov),
            mean = as.numeric(mean), scale = if (dense) t(chol(cov)) else sqrt(cov),
            precision = if (dense) chol2inv(chol(cov)) else 1 / cov)
}

#' @export
model_target.vr_model_gaussian <- function(model) cpp_gaussian_target(model$mean, model$precision)

#' @export
model_guess.vr_model_gaussian <- function(model) {
  list(starts = matrix(model$mean), scale = model$scale, at_mode = TRUE, exact = TRUE)
}
