# What the martingale controls share: the expected change of a basis over one move, for each kind
# of move. See src/control/basis_columns.h.

# `most_order` is K, or NULL for every Hermite term.
fit_change <- function(view, axes, features, most_order = NULL) {
  chain <- view$chain
  gaussian <- offers(chain, "gaussian")
  degree <- max(1, unlist(lapply(features, feature_degrees)))
  change <- list(
    most_order = if (isTRUE(most_order < degree) && gaussian) most_order else 0,
    share = if (has_gaussian_proposals(chain)) acceptance_rate(chain) else as.numeric(gaussian)
  )
  if (has_gaussian_moves(chain)) return(change)

  most <- min(if (gaussian) 150 else 400, draw_count(chain) / 40)
  design <- noise_design(chain, degree + 2, most_order %||% Inf, most)
  if (is.null(design)) return(change)
  dynamics <- chain_dynamics(chain, axes)
  right <- join_columns(noise_products(design, dynamics, chain),
                        change_columns(change, features, dynamics, view))
  sums <- fold_sums(view, NULL, right, length(design$of_state), weight = NULL)$sums
  random <- design$of_noise > 1
  change$coefficients <- stack_faces(lapply(training_sums(sums, view$cross), function(sums) {
    solve_leading(sums, view$threads)[random, , drop = FALSE]
  }))
  change$design <- keep_products(design, random)
  change
}

change_columns <- function(change, features, dynamics, view) {
  exact <- has_gaussian_moves(view$chain) && change$most_order == 0
  columns <- join_columns(lapply(features, function(part) {
    basis <- feature_handle(part)
    if (exact) {
      cpp_gaussian_change(dynamics, basis)
    } else {
      cpp_proposed_change(dynamics, basis, change$share, change$most_order)
    }
  }))
  if (is.null(change$design)) return(columns)
  coefficients <- array(change$coefficients, c(dim(change$coefficients)[1:2], view$folds))
  cpp_regressed_change(columns, noise_products(change$design, dynamics, view$chain), coefficients)
}

# Products of a monomial of the state and an orthonormal polynomial of the noise, each possibly 1.
# Groups of equal degrees enter lowest first, while they fit in `most` columns; NULL if no noise
# does. `of_state` and `of_noise` count 1 for the constant.
noise_design <- function(chain, degree, most_order, most) {
  of_degree <- function(dim, degree) choose(dim + degree - 1, degree)
  groups <- expand.grid(noise = 0:degree, state = 0:degree)
  groups <- groups[order(groups$state + groups$noise, groups$state), ]
  sizes <- of_degree(chain_dim(chain), groups$state) * of_degree(noise_dim(chain), groups$noise)
  groups <- groups[cumsum(sizes) <= most, ]
  if (!any(groups$noise > 0)) return(NULL)

  state <- monomials(chain_dim(chain), max(groups$state, 1))
  noise <- monomials(noise_dim(chain), max(groups$noise))
  noise <- noise[, highest_powers(noise) <= most_order, drop = FALSE]
  key <- function(state, noise) 100 * state + noise
  keys <- outer(c(0, monomial_degrees(state)), c(0, monomial_degrees(noise)), key)
  pairs <- which(array(keys %in% key(groups$state, groups$noise), dim(keys)), arr.ind = TRUE)
  list(state = state, noise = noise, of_state = pairs[, 1], of_noise = pairs[, 2])
}

keep_products <- function(design, kept) {
  design$of_state <- design$of_state[kept]
  design$of_noise <- design$of_noise[kept]
  design
}

# With `with_acceptance`, the columns of acceptance_columns() follow the polynomials of the noise.
noise_products <- function(design, dynamics, chain) {
  uniform <- chain$sampler$uniform %||% logical(max(design$noise))
  cpp_product_columns(
    join_columns(ones(), cpp_value_columns(dynamics, cpp_polynomial_basis(design$state))),
    join_columns(ones(), cpp_noise_columns(dynamics, design$noise, as.integer(uniform)),
                 if (isTRUE(design$with_acceptance)) cpp_acceptance_columns(dynamics)),
    design$of_state, design$of_noise
  )
}
