#' Stein control from the Poisson equation
#'
#' Subtracts `L G`, where `L` is the generator of the Langevin diffusion (or of the model's own, for
#' [model_sde()]), so that the term has mean zero under the target. `G` solves the Poisson equation
#' `L G = f - mean` within the basis. Unlike least squares this aims at the variance of the average,
#' autocorrelation included. It is fitted on other chains.
#'
#' From degree 2 up it also removes most of the step bias of ULA and Euler chains. What remains is
#' not in the standard error; [cv_auto()] deals with it.
#'
#' @param basis A [vr_basis].
#' @return A `vr_control`.
#' @family controls
#' @examples
#' set.seed(1)
#' model <- model_logistic(case ~ spontaneous + induced, infert)
#' vr_mala(model, control = cv_stein(basis_polynomial(3)))
#' @export
cv_stein <- function(basis = basis_auto()) {
  one_stage_control("cv_stein", call_label("cv_stein", basis = check_basis(basis)), "generator",
                    basis = basis)
}

#' @export
train_stage.stage_stein <- function(stage, view, residuals) {
  joined_correction(fit_basis(view, residuals, stein_terms(basis_axes(view)), stage$basis, "Stein"))
}
