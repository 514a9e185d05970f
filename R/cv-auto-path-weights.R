# The stage of cv_auto() that deals with what the Stein terms left of the step bias.
#' @export
train_stage.stage_path_weights <- function(stage, view, residuals) {
  if (has_step_bias(view$chain)) new_correction("vr_path_weighting")
}

# Replaces each value by mean + weight * (value - mean). The plain average of that is the weighted
# mean, and its fluctuations are the weighted mean's too, so later stages need not know of weights.
#' @export
apply_correction.vr_path_weighting <- function(correction, view, residuals) {
  weight <- view_path_weights(view)
  if (is.null(weight)) return(corrected(residuals, new_record("", "counted")))
  moments <- residual_moments(residuals, toward_target(view))
  corrected(scale_residual_rows(residuals, view, moments[1, ], weight),
            new_record(ifelse(moments[2, ]^2 > exact_share, "path weights", ""), "removed"))
}
