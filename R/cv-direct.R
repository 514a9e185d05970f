#' @rdname cv_lag
#' @export
cv_direct <- function(degree = 1, K = 1, n_trunc = NULL) {
  truncated_control("cv_direct", degree, K, n_trunc)
}

# Every monomial of the state, times 1 and times each polynomial of the noise of total order up to
# K. The products with 1 are no martingale terms, but take their share out of the regression's
# noise.
direct_design <- function(control, problem) {
  chain <- problem$chain
  noise_dim <- ncol(chain$record$noise %||% chain$record$state)
  with_acceptance <- chain$sampler$move == "metropolis"
  states <- 1 + count_monomials(chain_dim(chain), control$degree)
  noises <- 1 + count_monomials(noise_dim, control$bound) + with_acceptance * (1 + noise_dim)
  check_columns(states * noises, problem, control$label, "Lower the degree or K, or use cv_lag().")
  list(state = monomials(chain_dim(chain), control$degree),
       noise = monomials(noise_dim, control$bound),
       of_state = rep(seq_len(states), noises), of_noise = rep(seq_len(noises), each = states),
       with_acceptance = with_acceptance)
}

#' @export
train_control.cv_direct <- function(control, problem) {
  design <- direct_design(control, problem)
  terms <- structure(list(design = design, frame = basis_frame(problem)), class = "vr_direct_terms")
  size <- length(design$of_state)
  time <- autocorrelation_time(problem)
  lags <- truncation_level(control, problem, size)
  ahead <- value_columns(
    problem, cpp_future_sums(problem$values, time_weights(problem$chain), lags)
  )
  sums <- fold_sums(problem, NULL, join_columns(level_columns(terms, problem), ahead), size,
                    weight = NULL)$sums
  fits <- stack_faces(lapply(training_sums(sums, problem$cross), solve_leading, problem$threads))
  # The last times have fewer draws ahead, so their terms fade out.
  taper <- (1 - exp(-2 * (lags:1) / time)) / (1 - exp(-2 * lags / time))
  check_memory(lags * length(fits), control$label,
               "Lower `n_trunc`, the degree or the number of outputs.")
  new_fitted("vr_truncated", truncated_report("direct martingale", control, lags), terms = terms,
             table = outer(taper, fits))
}

#' @export
level_columns.vr_direct_terms <- function(terms, problem) {
  noise_products(terms$design, chain_dynamics(problem$chain, terms$frame, incoming = TRUE),
                 problem$chain)
}

#' @export
term_columns.vr_direct_terms <- function(terms, problem) {
  random <- as.numeric(terms$design$of_noise > 1)
  cpp_mapped_columns(level_columns(terms, problem), random, 0 * random)
}
