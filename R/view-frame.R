# A frame gives the coordinates that a basis is built on; see src/control/dynamics.h. A density's
# generator is taken as half of laplacian + score . grad, which is the drift and noise of ULA.

# Centred and scaled, with the generator of the chain's own sampler. Draws from elsewhere have no
# sampler to follow, so they are whitened; or with `own_metric` only turned to their principal
# axes, which keeps the generator of the user's coordinates and still makes it well conditioned.
basis_frame <- function(problem, own_metric = FALSE) {
  chain <- problem$chain
  moments <- cpp_moments(chain$record$state, NULL, problem$threads)
  centre <- moments[1, ]
  spread <- ifelse(moments[2, ] > 0, moments[2, ], 1)
  dim <- length(centre)
  frame <- function(map, drift_map, noise_scale) {
    list(centre = centre, map = map, drift_map = drift_map, noise_scale = noise_scale, dim = dim)
  }
  if (!is.null(chain$sampler)) {
    return(frame(1 / spread, (if (is.null(chain$record$drift)) 0.5 else 1) / spread, 1 / spread))
  }
  if (!can_whiten(chain)) {
    return(if (own_metric) frame(1 / spread, 0.5 / spread,
                                 1 / spread) else frame(1 / spread, spread / 2, rep(1, dim)))
  }
  correlation <- draw_correlation(problem, centre, spread)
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

draw_correlation <- function(problem, centre, spread) {
  standard <- cpp_mapped_columns(field_columns(problem$chain, "state"), 1 / spread,
                                 -centre / spread)
  sums <- fold_sums(problem, NULL, standard, length(centre), weight = NULL)$sums
  rowSums(sums, dims = 2) / draw_count(problem$chain)
}

# With `incoming`, columns belong to the move into each draw and the state before it.
chain_dynamics <- function(chain, frame, incoming = FALSE) {
  record <- chain$record
  layout <- list(
    stride = chain_stride(chain), chains = chain$chains, lead = chain$lead - incoming,
    step = chain$step,
    noise_dim = ncol(record$noise %||% record$state),
    diagonal_diffusion = !isFALSE(chain$sampler$diagonal),
    moves_with_drift = isTRUE(chain$sampler$drifts)
  )
  cpp_dynamics(record, layout, frame)
}

# The draws and scores alone, on the unconstrained scale, for controls that depend on the user's
# coordinates. `coordinates` picks some of them.
on_user_coordinates <- function(chain, coordinates = NULL) {
  if (is.null(chain$sampler) && is.null(coordinates)) return(chain)
  names <- chain$coordinates %||% chain$names
  picked <- if (is.character(coordinates)) {
    match(coordinates, names)
  } else {
    coordinates %||% seq_along(names)
  }
  if (anyNA(picked) || any(picked > length(names))) {
    bad_argument("`coordinates` must be among %s.", quoted(names, 10))
  }
  record <- lapply(c(state = "state", score = "score"), function(field) {
    unwhitened(chain, field)[, unique(picked), drop = FALSE]
  })
  new_chain(record, names[unique(picked)], chain$n, chain$chains, weights = draw_weights(chain))
}
