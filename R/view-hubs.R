# In a hierarchical posterior the score is far from linear, but sparsely: a few "hub" coordinates,
# the scales and the shared effects, act on all the rest. That shows only in the model's own
# unconstrained coordinates, so here they are scaled but never turned.

# A chart (see terms-fields.R) of some of the model's coordinates.
model_chart <- function(view, coordinates = seq_len(chain_dim(view$chain))) {
  scale <- view$chain$whitening$scale
  moments <- state_moments(view)
  if (!is.matrix(scale)) {
    spread <- pmax(moments[2, coordinates], .Machine$double.xmin)
    return(list(picked = coordinates, centre = moments[1, coordinates], map = 1 / spread,
                score_map = spread))
  }
  maps <- made_once(view$made, "model_maps", {
    covariance <- draw_correlation(view) * outer(moments[2, ], moments[2, ])
    spread <- rep(sqrt(rowSums(cpp_product(scale, covariance) * scale)), each = nrow(scale))
    list(map = t(scale) / spread, score_map = scale_inverse(scale) * spread)
  })
  c(list(picked = seq_len(nrow(scale)), centre = moments[1, ]),
    lapply(maps, function(map) map[, coordinates, drop = FALSE]))
}

# `scales`: the coordinates in order of how much they change the size of the scores, and `strength`,
# that of the first. `hubs`: in order of that and of their ties to the others. `neighbour`: for each
# coordinate, the one that it is most tied to, hubs aside.
view_hubs <- function(view) made_once(view$made, "hubs", find_hubs(view))

# The `points` and `scores` of some draws, in the model's chart.
hub_draws <- function(view) {
  segments <- scattered_segments(view$chain, auto_tuning$fields$hub_draws, 4)
  lapply(chart_columns(model_chart(view), view), cpp_gather, segments, view$threads)
}

find_hubs <- function(view) {
  tuning <- auto_tuning$fields
  parts <- lapply(hub_draws(view), standardise, view$threads)
  squared_correlations <- function(a, b) {
    stored <- function(x) cpp_stored_columns(x, nrow(x), 0, 1)
    rows <- new_segments(1, 1, nrow(a))
    sums <- cpp_cross_sums(stored(a), ncol(a), stored(b), rows, nrow(a), NULL, 0, view$threads)$sums
    (face(sums, 1) / nrow(a))^2
  }
  # The scores' covariance is the mean curvature, so these are partial correlations.
  ties <- squared_correlations(parts$scores, parts$scores)
  diag(ties) <- 0
  sizes <- rowSums(squared_correlations(parts$points, standardise(abs(parts$scores), view$threads)))
  hubs <- order(tuning$scale_weight * sizes + rowSums(ties), decreasing = TRUE)
  ties[, utils::head(hubs, min(tuning$first_hubs, length(hubs) %/% 2))] <- -1
  list(scales = order(sizes, decreasing = TRUE), hubs = hubs, neighbour = max.col(ties, "first"),
       strength = standing_out(sizes))
}

# By how much the largest of some sums of squared correlations exceeds the usual one. Where they are
# many, the usual one is noise, and the largest of those is a few of their sds above it. That sd
# grows as they, or the effective draws, get fewer.
standing_out <- function(sizes) {
  count <- length(sizes)
  usual <- if (count > 2) stats::median(sizes) else 0
  max(sizes) - usual * (1 + if (count >= 20) 8 * sqrt((2 + 16 * usual) / count) else 0)
}

can_have_fields <- function(view) {
  tuning <- auto_tuning$fields
  dim <- chain_dim(view$chain)
  offers(view, "score") && dim > 1 && dim <= tuning$most_dim &&
    draw_count(view$chain) >= tuning$least_draws
}

has_hubs <- function(view) {
  can_have_fields(view) && view_hubs(view)$strength > auto_tuning$fields$least_strength
}
