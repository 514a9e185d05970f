#' @rdname cv_lag
#' @export
cv_direct <- function(degree = 1, K = 1, n_trunc = NULL) {
  truncated_control("cv_direct", degree, K, n_trunc)
}

# Every monomial of the state, times 1 and times each polynomial of the noise of total order up to
# K. The products with 1 are no martingale terms, but take their share out of the regression's
# noise.
direct_design <- function(stage, view) {
  chain <- view$chain
  with_acceptance <- has_gaussian_proposals(chain)
  states <- 1 + count_monomials(chain_dim(chain), stage$degree)
  noises <- 1 + count_monomials(noise_dim(chain), stage$most_order) +
    with_acceptance * (1 + noise_dim(chain))
  check_columns(states * noises, view, stage$label, "Lower the degree or K, or use cv_lag().")
  list(state = monomials(chain_dim(chain), stage$degree),
       noise = monomials(noise_dim(chain), stage$most_order),
       of_state = rep(seq_len(states), noises), of_noise = rep(seq_len(noises), each = states),
       with_acceptance = with_acceptance)
}

#' @export
train_stage.stage_direct <- function(stage, view, residuals) {
  terms <- new_terms("vr_direct_terms", "kept", design = direct_design(stage, view),
                     axes = basis_axes(view))
  size <- length(terms$design$of_state)
  time <- residual_time(view, residuals)
  lags <- truncation_level(stage, view, residuals, size)
  columns <- join_columns(level_columns(terms, view), future_columns(view, residuals, lags))
  sums <- fold_sums(view, NULL, columns, size, weight = NULL)$sums
  fits <- stack_faces(lapply(training_sums(sums, view$cross), solve_leading, view$threads))
  # The last times have fewer draws ahead, so their terms fade out.
  taper <- (1 - exp(-2 * (lags:1) / time)) / (1 - exp(-2 * lags / time))
  check_memory(lags * length(fits), stage$label,
               "Lower `n_trunc`, the degree or the number of outputs.")
  truncated_correction(terms, truncated_label("direct martingale", stage, lags), outer(taper, fits))
}

#' @export
level_columns.vr_direct_terms <- function(terms, view) {
  noise_products(terms$design, chain_dynamics(view$chain, terms$axes, incoming = TRUE), view$chain)
}

#' @export
term_columns.vr_direct_terms <- function(terms, view) {
  random <- as.numeric(terms$design$of_noise > 1)
  cpp_mapped_columns(level_columns(terms, view), random, 0 * random)
}
