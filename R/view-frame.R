# A frame gives the coordinates that a basis is built on; see src/control/dynamics.h. A density's
# generator is taken as half of laplacian + score . grad, which is the drift and noise of ULA.

# Centred and scaled, with the generator of the chain's own sampler. Draws from elsewhere have no
# sampler to follow, so they are whitened; or with `own_metric` only turned to their principal
# axes, which keeps the generator of the user's coordinates and still makes it well conditioned.
basis_frame <- function(view, own_metric = FALSE) {
  made_once(view$made, paste("frame", own_metric), make_frame(view, own_metric))
}

make_frame <- function(view, own_metric) {
  moments <- state_moments(view)
  spread <- state_spread(view)
  dim <- length(spread)
  frame <- function(map, drift_map, noise_scale) {
    list(centre = moments[1, ], map = map, drift_map = drift_map, noise_scale = noise_scale,
         dim = dim)
  }
  if (offers(view, "moves") || (own_metric && !can_whiten(view$chain))) {
    return(frame(1 / spread, (if (offers(view, "drift")) 1 else 0.5) / spread, 1 / spread))
  }
  if (!can_whiten(view$chain)) return(frame(1 / spread, spread / 2, rep(1, dim)))
  correlation <- draw_correlation(view)
  if (!own_metric) {
    whiten <- symmetric_power(correlation, -0.5)
    return(frame(whiten / spread, symmetric_power(correlation, 0.5) * spread / 2, rep(1, dim)))
  }
  axes <- eigen(correlation * outer(spread, spread), symmetric = TRUE)$vectors
  along <- sqrt(pmax(colSums((axes * spread) * (correlation %*% (axes * spread))),
                     1e-14 * colSums((axes * spread)^2)))
  map <- axes / rep(along, each = dim)
  frame(map, map / 2, 1 / along)
}

can_whiten <- function(chain) {
  dim <- chain_dim(chain)
  dim > 1 && dim <= most_dense_dim && draw_count(chain) >= 10 * dim
}

draw_correlation <- function(view, picked = seq_len(chain_dim(view$chain))) {
  spread <- state_spread(view)[picked]
  standard <- cpp_mapped_columns(field_columns(view$chain, "state", picked), 1 / spread,
                                 -state_moments(view)[1, picked] / spread)
  sums <- fold_sums(view, NULL, standard, length(spread), weight = NULL)$sums
  rowSums(sums, dims = 2) / draw_count(view$chain)
}

# With `incoming`, columns belong to the move into each draw and the state before it.
chain_dynamics <- function(chain, frame, incoming = FALSE) {
  layout <- list(
    stride = chain_stride(chain), chains = chain$chains, lead = chain$lead - incoming,
    step = chain$step, noise_dim = noise_dim(chain),
    diagonal_diffusion = !isFALSE(chain$sampler$diagonal),
    moves_with_drift = offers(chain, "gaussian") && chain$sampler$drifts
  )
  # Only a Gaussian proposal can be rebuilt from its noise. Any other move counts as a whole.
  if (!has_gaussian_proposals(chain)) chain$record[c("log_ratio", "accepted")] <- NULL
  cpp_dynamics(chain$record, layout, frame)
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
