# How the law of some coordinates moves and widens with those before them; see
# src/model/location_scale.h. Among few groups, a coefficient is as uncertain as their sd is large.
# And the effect of a group without successes widens with that sd, which no one linearisation shows.

adjust_tuning <- list(
  # Laws are looked at so many posterior sds from the centre, where a 95% interval ends, and found
  # by so many Newton steps from one that is nearly right.
  reach = 2, newton_steps = 4
)

# The centre, and a point on either side of it along each of `count` axes.
axial_points <- function(count) cbind(0, diag(count), -diag(count)) * adjust_tuning$reach

# The coefficients of a LocationScale that passes through some `laws`, which have a column of
# locations and then log scales for each of axial_points(). NULL if they are all standard.
through_laws <- function(laws) {
  if (max(abs(laws)) < 1e-6) return(NULL)
  reach <- adjust_tuning$reach
  count <- (ncol(laws) - 1) / 2
  above <- laws[, 1 + seq_len(count), drop = FALSE]
  below <- laws[, 1 + count + seq_len(count), drop = FALSE]
  cbind(laws[, 1], (above - below) / (2 * reach),
        ((above + below) / 2 - laws[, 1]) / (sqrt(1 + reach^2) - 1))
}

# The model, with the coefficients adjusted for the other leading coordinates. Their volume tilts
# the law of those, so a first look only moves the centre.
with_coefficient_adjustment <- function(model, signs) {
  own <- seq_len(ncol(model$design))
  model$whitening$scale <- scales_first(model$whitening$scale, own)
  for (look in 1:2) {
    found <- coefficient_laws(cpp_mixed_bound(model, signs), own, leading_count(model))
    if (is.null(found)) return(model)
    model$whitening$scale[, own] <- model$whitening$scale[, own, drop = FALSE] %*% found$axes
    adjustment <- through_laws(found$laws)
    if (look == 2 || is.null(adjustment)) break
    linear <- adjustment[, 1 + seq_len(leading_count(model) - length(own)), drop = FALSE]
    tilt <- pmin(pmax(colSums(linear[-own, , drop = FALSE]), -1), 1)
    model$whitening$centre <- drop(from_working(model$whitening, c(0 * own, tilt)))
  }
  model$adjustments$coefficients <- adjustment
  model
}

# The same whitening, but triangular. A scale's own axis then carries the coefficients along at
# their conditional means, and theirs leave it alone.
scales_first <- function(scale, coefficients) {
  order <- c(seq_len(nrow(scale))[-coefficients], coefficients)
  scale[order, order] <- t(qr.R(qr(t(scale[order, , drop = FALSE]), tol = 0)))
  scale
}

# The coefficients' normal `laws`, on orthogonal `axes` along which they widen apart from each
# other: the eigenvectors of an uneven sum of their precisions. NULL if the bound has no such laws.
coefficient_laws <- function(bound, own, count) {
  normals <- apply(axial_points(count - length(own)), 2, coefficient_normal, bound, own,
                   simplify = FALSE)
  if (any(vapply(normals, is.null, TRUE))) return(NULL)
  weights <- c(0, seq_len(count - length(own)), -seq_len(count - length(own)))
  widening <- Reduce(`+`, Map(function(normal, weight) weight * normal$precision, normals, weights))
  axes <- eigen(widening, symmetric = TRUE)$vectors
  laws <- vapply(normals, function(normal) {
    c(crossprod(axes, normal$mean), -log(colSums(axes * (normal$precision %*% axes))) / 2)
  }, numeric(2 * length(own)))
  list(axes = axes, laws = laws)
}

# One Newton step from zero, with the curvature by differences of the score.
coefficient_normal <- function(others, bound, own) {
  reach <- peak_tuning$probe_reach
  points <- rbind(cbind(0, diag(reach, length(own))), matrix(others, length(others), max(own) + 1))
  at <- cpp_evaluate(bound, points, TRUE)
  precision <- (at$score[own, 1] - at$score[own, -1, drop = FALSE]) / reach
  precision <- (precision + t(precision)) / 2
  root <- if (all(is.finite(at$log_density))) quietly(chol(precision))
  if (!is.null(root)) list(mean = chol2inv(root) %*% at$score[own, 1], precision = precision)
}

effects_adjustment <- function(model, signs) {
  points <- axial_points(leading_count(model))
  through_laws(apply(points, 2, effects_law, model_target(model), signs))
}

# Given the `leading` coordinates, the locations and then the log scales of the independent normal
# laws that are nearest to that of z. No step more than halves a scale, or moves by more than it.
effects_law <- function(leading, target, signs) {
  location <- numeric(nrow(signs))
  scale <- location + 1
  for (step in seq_len(adjust_tuning$newton_steps)) {
    points <- rbind(matrix(leading, length(leading), ncol(signs)), location + scale * signs)
    at <- cpp_evaluate(target, points, TRUE)
    if (!all(is.finite(at$log_density), is.finite(at$score))) break
    score <- scale * at$score[-seq_along(leading), , drop = FALSE]
    precision <- pmax(-rowMeans(score * signs), 1 / 4)
    location <- location + scale * pmin(pmax(rowMeans(score) / precision, -1), 1)
    scale <- scale / sqrt(pmin(precision, 4))
  }
  c(location, log(scale))
}

# The `state` and `score` of a `record` that begins with the leading coordinates, with those taken
# to the coefficients themselves and a coordinate for each other leading variable.
unadjusted_record <- function(model, record) {
  leading <- seq_len(leading_count(model))
  adjustment <- model$adjustments$coefficients
  if (!is.null(adjustment)) record <- cpp_unadjust(adjustment, record$state, record$score)
  scale <- model$whitening$scale
  record$state[, leading] <- cpp_product(record$state[, leading, drop = FALSE], t(scale))
  record$score[, leading] <- cpp_product(record$score[, leading, drop = FALSE],
                                         scale_inverse(scale))
  record
}
