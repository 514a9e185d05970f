#' Variance ratio per draw, and efficiency
#'
#' Two measures of a control that ignore autocorrelation, as is usual for nearly independent draws
#' from Hamiltonian samplers. For the variance of the *average*, see `vrf` in [summary.vr_fit()].
#'
#' @param fit A [vr_fit].
#' @param sampling_seconds `NULL` for the time that the chain recorded, or a positive number.
#' @return A data frame with a row per output: `variable`; `variance_ratio`, the variance of the
#'   corrected values over that of the raw ones; and `efficiency`, variance times cost, raw over
#'   corrected, which is `NA` if the sampling time is unknown.
#' @examples
#' set.seed(1)
#' vr_efficiency(vr_mala(model_logistic(case ~ induced, infert), control = cv_zv(2)))
#' @export
vr_efficiency <- function(fit, sampling_seconds = NULL) {
  seconds <- check_fit(fit)$seconds
  given <- or_null(sampling_seconds, check_positive, "sampling_seconds")
  sampling <- given %||% seconds[["sampling"]]
  cost_ratio <- 1 + (seconds[["training"]] + seconds[["correction"]]) / sampling
  data.frame(variable = fit$table$variable, variance_ratio = fit$variance_ratio,
             efficiency = 1 / (fit$variance_ratio * cost_ratio))
}
