# The stage of cv_auto() that works from marginal scores. It knows the law of any output that is
# monotone along an index. And an output that is a step along one gets the corrected indicator of
# that law, in place of what earlier stages left of it.

can_use_marginals <- function(view) {
  has_marginal_draws(view) && is.null(first_violation(view, stein_assumptions()))
}

has_marginal_draws <- function(view) {
  offers(view, "score") && (!has_step_bias(view$chain) || !is.null(view_path_weights(view)))
}

#' @export
stage_laws.stage_threshold <- function(stage, view, outputs, ...) {
  if (can_use_marginals(view)) marginal_laws(toward_target(view), outputs, ...)
}

#' @export
train_stage.stage_threshold <- function(stage, view, residuals) {
  binary <- residuals$scales$binary
  if (length(binary) == 0 || !can_use_marginals(view)) return(NULL)
  steps <- output_steps(source_outputs(residuals$outputs), view)
  place <- match(source_columns(residuals$outputs, binary), vapply(steps, `[[`, 0, "output"))
  steps <- steps[place[!is.na(place)]]
  if (length(steps) == 0) return(NULL)
  new_correction("vr_steps", outputs = binary[!is.na(place)],
                 normals = do.call(cbind, lapply(steps, `[[`, "normal")),
                 levels = vapply(steps, `[[`, 0, "level"))
}

#' @export
apply_correction.vr_steps <- function(correction, view, residuals) {
  if (!has_marginal_draws(view)) return(corrected(residuals, new_record("", "none")))
  outputs <- correction$outputs
  target <- toward_target(view)
  heights <- cpp_product(user_draws(view$chain, view$threads), correction$normals)
  reads <- which(rowSums(correction$normals != 0) > 0)
  law <- marginal_laws(target, known_outputs(heights, reads), rbind(correction$levels), FALSE)
  # The standardised values at the highest draw and at the lowest.
  values <- output_values(residuals$outputs, view)
  scales <- residuals$scales
  end <- function(pick) {
    picked <- values[cbind(apply(heights, 2, pick), outputs)]
    (picked - scales$centre[outputs]) / scales$scale[outputs]
  }
  jump <- end(which.min) - end(which.max)
  so_far <- summarise_residuals(residuals, target)$error[outputs]
  wins <- which(jump != 0 & improves((law$error * jump)^2, so_far^2, 0, view))
  if (length(wins) == 0) return(corrected(residuals, new_record("", "none")))
  corrected_values <- t(end(which.max) + jump * t(law$indicators))
  residuals <- restart_residuals(residuals, view, outputs[wins], corrected_values[, wins],
                                 (law$unseen * jump)[wins]^2)
  label <- replace(character(residuals$count), outputs[wins], "Stein (marginal score)")
  corrected(residuals, new_record(label, "reduced", stein_assumptions(), restarted = outputs[wins]))
}
