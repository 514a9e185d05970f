# In a hierarchical posterior the score is far from linear, but sparsely: a few hyperparameters, the
# scales and the shared effects, act on all other variables. That shows only in the model's own
# axes.

hyper_tuning <- list(
  # They are found from so many draws, by products of all pairs of coordinates.
  least_draws = 400, most_draws = 4000, most_dim = 5000,
  # Some coordinate's correlations with the sizes of the scores must stand out by this much.
  least_strength = 0.04,
  # Or its ties exceed twice the usual by this. Those of an effect that J groups share add up to the
  # root of J.
  least_ties = 2,
  # How many get fields of their own.
  count = 6
)

# `ranked`: first the coordinate that most changes the size of the scores, and then the others in
# order of that and of their ties. `scales`: the first two in that alone. `neighbour`: for each
# coordinate, the one that it is most tied to, hyperparameters aside. `found`: whether any stands
# out.
view_hyperparameters <- function(view) made_once(view$made, "hyper", find_hyperparameters(view))

# The `points` and `scores` of some draws, in the model's axes.
scaled_draws <- function(view) {
  segments <- scattered_segments(view$chain, hyper_tuning$most_draws, 4)
  lapply(axes_columns(model_axes(view), view), cpp_gather, segments, view$threads)
}

find_hyperparameters <- function(view) {
  parts <- lapply(scaled_draws(view), standardise, view$threads)
  sizes <- mean_products(parts$points, standardise(abs(parts$scores), view$threads), view$threads)
  strength <- rowSums(sizes^2)
  scale <- which.max(strength)
  shared <- drop(mean_products(parts$points, parts$points[, scale, drop = FALSE], view$threads))
  sizes <- (sizes - outer(shared, sizes[scale, ])) / sqrt(pmax(1 - shared^2, 1e-6))
  diag(sizes) <- 0
  # The scores' covariance is the mean curvature, so these are partial correlations. Each draw
  # counts alike, or a funnel's neck would count alone.
  scores <- standardise(parts$scores / sqrt(1 + rowMeans(parts$scores^2)), view$threads)
  ties <- abs(mean_products(scores, scores, view$threads))
  diag(ties) <- 0
  ranked <- by_remaining_links(ties + abs(sizes), scale, hyperparameter_count(length(strength)))
  tied <- rowSums(ties)
  # The sizes of two scores are correlated about as the square of their tie.
  independent <- length(tied) / (1 + sum((ties * ties)^2) / length(tied))
  ties[, ranked] <- -1
  list(ranked = ranked, scales = c(scale, ranked[-1][which.max(rowSums(sizes^2)[ranked[-1]])]),
       neighbour = max.col(ties, "first"),
       found = standing_out(strength, independent) > hyper_tuning$least_strength ||
         max(tied) - 2 * stats::median(tied) > hyper_tuning$least_ties)
}

hyperparameter_count <- function(dim) min(hyper_tuning$count, dim %/% 2)

# From the `first` on, `count` coordinates in turn that have the most links to those not yet taken.
by_remaining_links <- function(links, first, count) {
  taken <- first
  while (length(taken) < count) {
    left <- rowSums(links) - rowSums(links[, taken, drop = FALSE])
    taken <- c(taken, which.max(replace(left, taken, -Inf)))
  }
  taken
}

# By how much the largest of some sums of squared correlations exceeds the usual one. Where they are
# many, the usual one is noise, and the largest of those is a few of their sds above it. That sd
# grows as their `independent` terms, or the effective draws, get fewer.
standing_out <- function(sizes, independent) {
  count <- length(sizes)
  usual <- if (count > 2) stats::median(sizes) else 0
  max(sizes) - usual * (1 + if (count >= 20) 8 * sqrt((2 + 16 * usual) / independent) else 0)
}

may_have_fields <- function(view) {
  offers(view, "score") && chain_dim(view$chain) %in% 2:hyper_tuning$most_dim &&
    draw_count(view$chain) >= hyper_tuning$least_draws
}

has_hyperparameters <- function(view) {
  may_have_fields(view) && view_hyperparameters(view)$found
}
