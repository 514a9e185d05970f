# The last stage of cv_auto(): a Poisson martingale, for outputs that have gained little so far.
# After other terms it gets a small basis; alone, it does what cv_poisson() does.
#' @export
train_stage.stage_auto_martingale <- function(stage, view, residuals) {
  view <- focused_view(view, residuals$outputs)
  if (!offers(view, "noise") || !linear_is_affordable(view)) return(NULL)
  # Residuals begin with variance one.
  needy <- which(residual_moments(residuals, view)[2, ]^2 > 1 / little_gain)
  if (length(needy) == 0) return(NULL)
  if (!is.null(view_violation(view, "settled"))) return(declined("settled"))
  basis <- if (residuals$raw) basis_auto() else sized_basis(2)
  joined_correction(fit_basis(view, residuals, poisson_terms(basis_axes(view)), basis,
                              "Poisson martingale", needy))
}
