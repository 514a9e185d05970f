#' The plain average
#'
#' No control: the average of `f` over the draws, with a standard error that allows for
#' autocorrelation. For ULA and Euler chains it estimates the chain's mean, not the target's.
#'
#' @return A `vr_control`.
#' @family controls
#' @examples
#' vr_mala(model_gaussian(0), control = cv_none())
#' @export
cv_none <- function() new_control("cv_none", "cv_none()", list())
