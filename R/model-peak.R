# The two steps toward the peak of a whitened log density, from the origin.

peak_tuning <- list(
  # In whitened units: short for the curvature to be local, long against rounding.
  probe_reach = 1e-3,
  # The random points from which a diagonal curvature, or a Gaussian's evidence bound, is judged.
  random_points = 16,
  # The mode is settled when the scale moves by less than this log factor, and the Newton step's
  # square is this small.
  settled_log_scale = 3, settled_distance = 0.01
)

climb <- function(target, dim, steps = 100) {
  depth <- function(z) {
    value <- -cpp_evaluate(target, z, FALSE)$log_density
    if (is.finite(value)) value else 1e300
  }
  slope <- function(z) {
    score <- drop(cpp_evaluate(target, z, TRUE)$score)
    ifelse(is.finite(score), -score, 0)
  }
  method <- if (dim <= most_dense_dim) "BFGS" else "CG"
  suppressWarnings(stats::optim(numeric(dim), depth, slope, method = method,
                                control = list(maxit = steps)))
}

curvature_at_origin <- function(target, dim, dense = dim <= most_dense_dim) {
  tuning <- peak_tuning
  reach <- tuning$probe_reach
  probes <- if (dense) diag(dim) else matrix(sign(stats::rnorm(tuning$random_points * dim)), dim)
  at <- suppressWarnings(cpp_evaluate(target, reach * cbind(probes, -probes, 0), TRUE))
  half <- seq_len(ncol(probes))
  bend <- (at$score[, ncol(probes) + half, drop = FALSE] - at$score[, half, drop = FALSE]) /
    (2 * reach)
  if (!all(is.finite(at$log_density), is.finite(bend))) return(NULL)
  parts <- if (dense) {
    eigen((bend + t(bend)) / 2, symmetric = TRUE)
  } else {
    list(values = sqrt(rowMeans(bend^2)))
  }
  # Flat or hollow directions keep their scale.
  root <- ifelse(parts$values > 0, pmax(parts$values, 1e-6)^-0.5, 1)
  scale <- if (dense) cpp_product(parts$vectors, root * t(parts$vectors)) else root
  distance <- sum(scale_times(scale, at$score[, ncol(at$score)])^2)
  settled <- all(abs(log(root)) < tuning$settled_log_scale, parts$values > 0,
                 distance < tuning$settled_distance)
  list(scale = scale, settled = !dense || settled)
}
