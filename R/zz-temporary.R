# The prior's constant. The model does not keep its binomial coefficients, so counts above one
# cannot be served.
#' @export
log_constant.vr_model_regression <- function(model) {
  if (any(model$count != 1)) return(NA_real_)
  (scale_log_det(model$precision) - model$dim * log(2 * pi)) / 2
}
