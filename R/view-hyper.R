# In a hierarchical posterior the score is far from linear, but sparsely: a few hyperparameters, the
# scales and the shared effects, act on all other variables. That shows only in the model's own
# axes.

hyper_tuning <- list(
  # They are found from so many draws, by products of all pairs of coordinates.
  least_draws = 400, most_draws = 4000, most_dim = 5000,
  # Some coordinate's correlations with the sizes of the scores must stand out by this much.
  least_strength = 0.04,
  # Acting on those sizes counts for more than ties do, since polynomials already follow ties.
  scale_weight = 5,
  # How many get fields of their own.
  count = 6
)

# `scales`: the coordinates in order of how much they change the size of the scores, and `strength`,
# that of the first. `ranked`: the first scale, and then the others in order of that and of their
# ties. `neighbour`: for each coordinate, the one that it is most tied to, hyperparameters aside.
view_hyperparameters <- function(view) made_once(view$made, "hyper", find_hyperparameters(view))

# The `points` and `scores` of some draws, in the model's axes.
scaled_draws <- function(view) {
  segments <- scattered_segments(view$chain, hyper_tuning$most_draws, 4)
  lapply(axes_columns(model_axes(view), view), cpp_gather, segments, view$threads)
}

find_hyperparameters <- function(view) {
  parts <- lapply(scaled_draws(view), standardise, view$threads)
  squared_correlations <- function(a, b) {
    sums <- cpp_cross_sums(if (!identical(a, b)) row_columns(a), ncol(a), row_columns(b),
                           new_segments(1, 1, nrow(a)), nrow(a), NULL, 0, view$threads)$sums
    (face(sums, 1) / nrow(a))^2
  }
  # The scores' covariance is the mean curvature, so these are partial correlations.
  ties <- squared_correlations(parts$scores, parts$scores)
  diag(ties) <- 0
  sizes <- rowSums(squared_correlations(parts$points, standardise(abs(parts$scores), view$threads)))
  ranked <- order(hyper_tuning$scale_weight * sizes + rowSums(ties), decreasing = TRUE)
  ties[, utils::head(ranked, min(hyper_tuning$count, length(ranked) %/% 2))] <- -1
  list(scales = order(sizes, decreasing = TRUE), ranked = union(which.max(sizes), ranked),
       neighbour = max.col(ties, "first"), strength = standing_out(sizes))
}

# By how much the largest of some sums of squared correlations exceeds the usual one. Where they are
# many, the usual one is noise, and the largest of those is a few of their sds above it. That sd
# grows as they, or the effective draws, get fewer.
standing_out <- function(sizes) {
  count <- length(sizes)
  usual <- if (count > 2) stats::median(sizes) else 0
  max(sizes) - usual * (1 + if (count >= 20) 8 * sqrt((2 + 16 * usual) / count) else 0)
}

may_have_fields <- function(view) {
  offers(view, "score") && chain_dim(view$chain) %in% 2:hyper_tuning$most_dim &&
    draw_count(view$chain) >= hyper_tuning$least_draws
}

has_hyperparameters <- function(view) {
  may_have_fields(view) && view_hyperparameters(view)$strength > hyper_tuning$least_strength
}
