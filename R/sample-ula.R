ula_sampler <- function() new_sampler("ula", "ULA", "gaussian", drifts = TRUE, biased = TRUE)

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

# The weights under which ULA's draws follow the target (see src/summary/ula_path.cpp), with mean
# one; NULL if they are too uneven to trust. The window lets the slowest coordinate relax, and
# grows with the precision of the run, `draws`. If it must shrink, Stein terms still cover the slow
# coordinates.
path_weights <- function(chain, threads, draws = chain$n * chain$chains) {
  if (is.null(chain$record$log_density) || !chain$sampler$biased) return(NULL)
  variance <- max(cpp_moments(chain$record$state, NULL, threads)[2, ])^2
  window <- min(max(3, log(draws) / 2.5) * variance / mean(chain$step), chain$n / 4)
  for (shrink in c(1, 3, 9)) {
    weight <- cpp_path_weights(chain$record, chain$step, chain$n, chain$chains,
                               ceiling(window / shrink), threads)
    if (isTRUE(cpp_moments(weight, NULL, 1)[2]^2 < 2)) return(weight)
  }
  NULL
}
