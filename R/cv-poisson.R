#' Martingale control from the Poisson equation
#'
#' Subtracts `G - P G`, where `P G(x)` is the mean of `G` one step after `x`. `G` solves the chain's
#' own Poisson equation within the basis, so there is no truncation level, and the estimate is exact
#' when the solution lies in the basis. The term has mean zero at stationarity. It is fitted on
#' other chains.
#'
#' `P` is in closed form for ULA and Euler steps. For Metropolis chains the decision to accept is
#' integrated out exactly, and the rest of the move is regressed on Hermite polynomials of the
#' noise; for recursions the whole move is. The term has mean zero however poor that regression is.
#'
#' @inheritParams cv_stein
#' @inheritSection cv_lag Step bias
#' @return A `vr_control`.
#' @family controls
#' @examples
#' set.seed(1)
#' vr_ula(model_mixture(c(-0.7, 0.7)), control = cv_poisson(basis_polynomial(3)), step = 0.2)
#' @export
cv_poisson <- function(basis = basis_auto()) {
  one_stage_control("cv_poisson", call_label("cv_poisson", basis = check_basis(basis)), "noise",
                    basis = basis)
}

#' @export
train_stage.stage_poisson <- function(stage, view, residuals) {
  joined_correction(fit_basis(view, residuals, poisson_terms(basis_axes(view)), stage$basis,
                              "Poisson martingale"))
}
