ula_sampler <- function(model) {
  new_sampler("ula", "ULA", c("density", gaussian_offers, score_offers), drifts = TRUE,
              biased = TRUE)
}

#' @export
sampler_handle.vr_sampler_ula <- function(sampler, model, whitening) {
  cpp_ula_sampler(working_target(model, whitening))
}

#' @export
explain_failure.vr_sampler_ula <- function(sampler, recipe, where, step) {
  curvature <- largest_curvature(working_target(recipe$model, recipe$whitening), recipe$starts[, 1])
  fail("diverged", "ULA diverged or left the support %s, with step %.3g. Try `step = %.2g` or
        `step = NULL`, give the model its bounds `lower` and `upper`, or use vr_mala().",
       where, step, min(step / 4, 0.5 / curvature, na.rm = TRUE))
}

# Power iteration on differences of the gradient.
largest_curvature <- function(target, point) {
  direction <- cos(seq_along(point))
  for (i in 1:20) {
    direction <- 1e-4 * direction / sqrt(sum(direction^2))
    score <- cpp_evaluate(target, cbind(point + direction, point - direction), TRUE)$score
    direction <- (score[, 1] - score[, 2]) / 2e-4
    if (!isTRUE(sum(direction^2) > 0)) return(NA)
  }
  sqrt(sum(direction^2))
}

# Step times curvature. On a Gaussian, ULA alternates above 2 and diverges above 4. `typical` is
# over all moves, and `each` has a value per move.
stiffness <- function(record, step, n, chains) {
  moves <- cpp_path_curvature(record, step, n, chains, ceiling(40000 / chains))
  list(typical = sum(moves[, 1]) / sum(moves[, 2]), each = moves[, 1] / moves[, 2])
}
