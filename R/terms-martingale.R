# What the martingale controls share: the expected change of a basis over one move, for each kind
# of move. See src/control/basis_columns.h.

# `bound` is K, or NULL for every Hermite term.
fit_change <- function(problem, frame, features, bound = NULL, effort = NULL) {
  chain <- problem$chain
  move <- chain$sampler$move
  degree <- max(1, vapply(features, `[[`, 0, "degree"))
  change <- list(
    bound = if (isTRUE(bound < degree) && move != "recursion") bound else 0,
    share = switch(move, gaussian = 1, metropolis = acceptance_rate(chain), recursion = 0)
  )
  if (move == "gaussian") return(change)

  most <- min(effort %||% if (move == "recursion") 400 else 150, draw_count(chain) / 40)
  design <- noise_design(chain, degree + 2, degree + 2, bound %||% Inf, most)
  if (is.null(design)) return(change)
  dynamics <- chain_dynamics(chain, frame)
  right <- join_columns(noise_products(design, dynamics, chain),
                        change_columns(change, features, dynamics, problem))
  size <- length(design$of_state)
  sums <- fold_sums(problem, NULL, right, size, weight = NULL)$sums
  random <- design$of_noise > 1
  change$coefficients <- stack_faces(lapply(training_sums(sums, problem$cross), function(sums) {
    solve_leading(sums, problem$threads)[random, , drop = FALSE]
  }))
  change$design <- keep_products(design, random)
  change
}

change_columns <- function(change, features, dynamics, problem) {
  exact <- problem$chain$sampler$move == "gaussian" && change$bound == 0
  columns <- join_columns(lapply(features, function(part) {
    basis <- feature_handle(part)
    if (exact) {
      cpp_gaussian_change(dynamics, basis)
    } else {
      cpp_proposed_change(dynamics, basis, change$share, change$bound)
    }
  }))
  if (is.null(change$design)) return(columns)
  coefficients <- array(change$coefficients, c(dim(change$coefficients)[1:2], problem$folds))
  cpp_regressed_change(columns, noise_products(change$design, dynamics, problem$chain),
                       coefficients)
}

# Products of a monomial of the state and an orthonormal polynomial of the noise, each possibly 1.
# Groups of equal degrees enter lowest first, while they fit in `most` columns; NULL if no noise
# does. `of_state` and `of_noise` count 1 for the constant.
noise_design <- function(chain, state_degree, noise_degree, bound, most) {
  state_dim <- chain_dim(chain)
  noise_dim <- ncol(chain$record$noise %||% chain$record$state)
  groups <- expand.grid(noise = 0:noise_degree, state = 0:state_degree)
  groups <- groups[order(groups$state + groups$noise, groups$state), ]
  sizes <- choose(state_dim + groups$state - 1,
                  groups$state) * choose(noise_dim + groups$noise - 1, groups$noise)
  groups <- groups[cumsum(sizes) <= most, ]
  if (!any(groups$noise > 0)) return(NULL)

  state <- monomials(state_dim, max(groups$state, 1))
  noise <- monomials(noise_dim, max(groups$noise))
  noise <- noise[, highest_powers(noise) <= bound, drop = FALSE]
  pairs <- which(matrix(
    outer(100 * c(0, monomial_degrees(state)), c(0, monomial_degrees(noise)),
          "+") %in% (100 * groups$state + groups$noise),
    ncol(state) + 1
  ), arr.ind = TRUE)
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
