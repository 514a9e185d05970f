# The stage of cv_auto() for probabilities. An output that is a threshold on an index gets the
# corrected indicator of the index's marginal law, in place of what earlier stages left of it.
stage_threshold <- function() {
  new_stage("stage_threshold", "cv_auto()", "draws", pools = TRUE, marginal = TRUE)
}

# Whether the control has a stage that works from marginal scores.
uses_marginals <- function(control) any(stage_property(control$stages, "marginal"))

#' @export
stage_applies.stage_threshold <- function(stage, view, earlier) offers(view, "score")

#' @export
train_stage.stage_threshold <- function(stage, view, residuals, earlier) {
  outputs <- residuals$outputs
  if (length(outputs$binary) == 0 || !is_computable(outputs$f) || !can_use_marginals(view)) {
    return(NULL)
  }
  draws <- user_draws(view$chain, view$threads)
  values <- output_values(outputs, view)
  so_far <- summarise_residuals(residuals, toward_target(view))$error
  parts <- Map(function(output, place) {
    part <- fit_threshold(view, outputs, output, draws, values[, output],
                          several = place <= threshold_tuning$most_planes)
    if (isTRUE(part$error^2 < auto_tuning$threshold$margin * so_far[output]^2)) part
  }, outputs$binary, seq_along(outputs$binary))
  parts <- Filter(Negate(is.null), parts)
  if (length(parts) > 0) new_correction("vr_thresholds", parts = parts, gain = latest_gain(earlier))
}

# The marginal `score`, the `threshold` on u, the standardised `values` of the output above and
# below it, and the standard `error` that this gives. NULL where the output is no such threshold.
fit_threshold <- function(view, outputs, output, draws, values, several) {
  levels <- range(values)
  if (levels[1] == levels[2]) return(NULL)
  is_high <- function(points) {
    output_values(outputs, points_view(points, view$threads))[, output] > mean(levels)
  }
  # f need not work between the draws, and then keeps what the other stages gave it.
  plane <- quietly(find_threshold(draws, values == levels[2], is_high, several))
  found <- if (!is.null(plane)) output_law(view, sorted_output(plane$height))
  if (is.null(found)) return(NULL)
  threshold <- index_at(found$index, plane$level, found$ends)
  levels <- (rev(levels) - outputs$centre[output]) / outputs$scale[output]
  error <- law_probabilities(found$law, threshold, toward_target(view))$error
  list(output = output, score = found$score, threshold = threshold, values = levels,
       misfit = found$index$misfit, error = error * abs(diff(levels)))
}

#' @export
apply_correction.vr_thresholds <- function(correction, view, residuals) {
  target <- toward_target(view)
  gain <- correction$gain %||% rep(1, residuals$count)
  restarted <- integer()
  for (part in correction$parts) {
    order <- order(gather_all(index_columns(part$score$index, view), view), method = "radix")
    found <- law_probabilities(marginal_law(part$score, target, order), part$threshold, target)
    if (!is.finite(found$error)) next
    jump <- diff(part$values)
    unseen <- (found$unseen + (found$density * part$misfit)^2) * jump^2
    residuals <- restart_residual(residuals, view, part$output,
                                  part$values[1] + jump * found$indicators,
                                  unseen / found$inflation, found$inflation)
    restarted <- c(restarted, part$output)
  }
  label <- replace(character(residuals$count), restarted, "Stein (marginal score)")
  corrected(residuals, new_record(label, "reduced", stein_assumptions(),
                                  replace(gain, restarted, Inf), restarted = restarted))
}
