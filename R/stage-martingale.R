# The last stage of cv_auto(): a Poisson martingale, for outputs that have gained little so far.
stage_auto_martingale <- function() {
  new_stage("stage_auto_martingale", "cv_auto()", "draws", pools = TRUE)
}

# NULL if no earlier stage has measured one.
latest_gain <- function(earlier) Reduce(function(gain, record) record$gain %||% gain, earlier, NULL)

gained_little <- function(gain) which(gain < auto_tuning$martingale$below_gain)

#' @export
stage_applies.stage_auto_martingale <- function(stage, view, earlier) {
  offers(view, "noise") && linear_is_affordable(view) &&
    length(gained_little(latest_gain(earlier) %||% 1)) > 0
}

#' @export
train_stage.stage_auto_martingale <- function(stage, view, residuals, earlier) {
  if (!is.null(view_doubt(view, "settled"))) return(declined("settled"))
  gain <- latest_gain(earlier)
  needy <- gained_little(gain %||% rep(1, residuals$count))
  tuning <- if (is.null(gain)) auto_tuning$martingale$alone else auto_tuning$martingale$after_stein
  basis <- sized_basis(work_budget(view$chain) * tuning$budget_share, tuning$most_degree)
  terms <- poisson_terms(basis_frame(view), tuning$noise_columns)
  found <- fit_basis(view, select_residuals(residuals, needy), terms, basis, "Poisson martingale",
                     margin = tuning$margin, wary = TRUE)
  coefficients <- array(0, replace(dim(found$coefficients), 2, residuals$count))
  coefficients[, needy, ] <- found$coefficients
  linear_correction(found$terms, coefficients,
                    replace(character(residuals$count), needy, found$label), found$assumes,
                    replace(rep(1, residuals$count), needy, found$inflation))
}
