# "Axes" are the coordinates that columns are built on: (x - centre) times `map`, for the state x or
# its `picked` coordinates. A matrix may be a vector that stands for a diagonal one.

# For a basis; see src/control/dynamics.h. A density's generator is taken as half of laplacian +
# score . grad, which is the drift and noise of ULA.
#
# Centred and scaled, with the generator of the chain's own sampler. Draws from elsewhere have no
# sampler to follow, so they are whitened; or with `own_metric` only turned to their principal
# axes, which keeps the generator of the user's coordinates and still makes it well conditioned.
basis_axes <- function(view, own_metric = FALSE) {
  made_once(view$made, paste("axes", own_metric), make_basis_axes(view, own_metric))
}

make_basis_axes <- function(view, own_metric) {
  moments <- state_moments(view)
  spread <- state_spread(view)
  dim <- length(spread)
  axes <- function(map, drift_map, noise_scale) {
    list(centre = moments[1, ], map = map, drift_map = drift_map, noise_scale = noise_scale,
         dim = dim)
  }
  if (offers(view, "moves") || (own_metric && !can_whiten(view$chain))) {
    return(axes(1 / spread, (if (offers(view, "drift")) 1 else 0.5) / spread, 1 / spread))
  }
  if (!can_whiten(view$chain)) return(axes(1 / spread, spread / 2, rep(1, dim)))
  correlation <- draw_correlation(view)
  if (!own_metric) {
    whiten <- symmetric_power(correlation, -0.5)
    return(axes(whiten / spread, symmetric_power(correlation, 0.5) * spread / 2, rep(1, dim)))
  }
  turn <- eigen(correlation * outer(spread, spread), symmetric = TRUE)$vectors
  along <- sqrt(pmax(colSums((turn * spread) * (correlation %*% (turn * spread))),
                     1e-14 * colSums((turn * spread)^2)))
  map <- turn / rep(along, each = dim)
  axes(map, map / 2, 1 / along)
}

# For vector fields, the scores are times `score_map`. Returns the `points` and `scores` as columns.
axes_columns <- function(axes, view) {
  mapped <- function(field, map, shift) {
    cpp_mapped_columns(field_columns(view$chain, field, axes$picked), map, shift)
  }
  shift <- c(times_scale(t(axes$centre), axes$map))
  list(points = mapped("state", axes$map, -shift),
       scores = mapped("score", axes$score_map, 0 * shift))
}

# Some of the model's own unconstrained coordinates, scaled but never turned.
model_axes <- function(view, coordinates = seq_len(chain_dim(view$chain))) {
  scale <- view$chain$whitening$scale
  centre <- state_moments(view)[1, ]
  spread <- state_spread(view)
  if (!is.matrix(scale)) {
    return(list(picked = coordinates, centre = centre[coordinates], map = 1 / spread[coordinates],
                score_map = spread[coordinates]))
  }
  maps <- made_once(view$made, "model_maps", {
    covariance <- draw_correlation(view) * outer(spread, spread)
    spread <- rep(sqrt(rowSums(cpp_product(scale, covariance) * scale)), each = nrow(scale))
    list(map = t(scale) / spread, score_map = scale_inverse(scale) * spread)
  })
  c(list(centre = centre), lapply(maps, function(map) map[, coordinates, drop = FALSE]))
}

# Axes in which the draws and their scores have the same covariance. On a Gaussian the score is then
# exactly -z, however few the draws. With too few for a covariance, they are only scaled.
whitened_axes <- function(view) {
  made_once(view$made, "whitened_axes", {
    spread <- state_spread(view)
    scale <- spread
    if (can_whiten(view$chain)) {
      scale <- spread * balanced_scale(draw_correlation(view), covariance_of(view, "score", spread))
    }
    list(centre = state_moments(view)[1, ], map = scale_transpose(scale_inverse(scale)),
         score_map = scale)
  })
}

whitening_draws <- function(dim) 10 * dim

can_whiten <- function(chain) {
  chain_dim(chain) %in% 2:most_dense_dim && draw_count(chain) >= whitening_draws(chain_dim(chain))
}

draw_correlation <- function(view) {
  made_once(view$made, "correlation", {
    covariance_of(view, "state", 1 / state_spread(view), state_moments(view)[1, ])
  })
}

# Of a field times `factor`, which keeps its digits if its mean is near `centre`.
covariance_of <- function(view, field, factor, centre = 0) {
  columns <- cpp_mapped_columns(field_columns(view$chain, field), factor, -centre * factor)
  sums <- fold_sums(view, NULL, join_columns(ones(), columns), length(factor) + 1, weight = NULL)
  centred_sums(rowSums(sums$sums, dims = 2))$gram / draw_count(view$chain)
}

# With `incoming`, columns belong to the move into each draw and the state before it.
chain_dynamics <- function(chain, axes, incoming = FALSE) {
  layout <- list(
    stride = chain_stride(chain), chains = chain$chains, lead = chain$lead - incoming,
    step = chain$step, noise_dim = noise_dim(chain),
    diagonal_diffusion = !isFALSE(chain$sampler$diagonal),
    moves_with_drift = offers(chain, "gaussian") && chain$sampler$drifts,
    noise_share = if (isTRUE(chain$sampler$crank_nicolson)) 1 - chain$step / 4 else 1
  )
  # Only a Gaussian proposal can be rebuilt from its noise. Any other move counts as a whole.
  if (!has_gaussian_proposals(chain)) chain$record[c("log_ratio", "accepted")] <- NULL
  cpp_dynamics(chain$record, layout, axes)
}

# A view of the draws and scores alone, on the unconstrained scale, for controls that depend on the
# user's coordinates. `coordinates` picks some of them.
on_user_coordinates <- function(view, coordinates = NULL) {
  chain <- view$chain
  if (!offers(view, "moves") && is.null(coordinates)) return(view)
  names <- chain$coordinates %||% chain$names
  picked <- pick_coordinates(coordinates, names, chain$names)
  record <- lapply(c(state = "state", score = "score"), function(field) {
    unwhitened(chain, field)[, picked, drop = FALSE]
  })
  seen <- new_chain(record, outside_offers, names[picked], chain$n, chain$chains,
                    weights = view$weight)
  new_view(seen, view$threads, view$cross)
}

# Numbers count the user's variables, some of which the record may have dropped or moved. A Stan
# fit's coordinates are not variables, and are counted themselves.
pick_coordinates <- function(picked, coordinates, variables) {
  if (is.null(picked)) return(seq_along(coordinates))
  if (anyNA(match_names(coordinates, variables))) variables <- coordinates
  wanted <- unique(variables[pick_variables(picked, variables, "coordinates")])
  index <- match_names(wanted, coordinates)
  if (all(is.na(index))) {
    bad_argument("`coordinates` picks %s, which controls cannot use. Pick among %s.",
                 quoted(wanted), quoted(coordinates, 10))
  }
  index[!is.na(index)]
}
