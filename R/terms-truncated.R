# What cv_lag(), cv_horizon() and cv_direct() share; see src/control/truncated.h.

residual_time <- function(view, residuals) {
  read_residuals(residuals, autocorrelation_time, view$chain$chains, view$threads)
}

# Too few lags leave exp(-4 lags / time) of the variance, and each further lag adds the noise of
# one more regression of `size` columns. This is where the two balance.
truncation_level <- function(stage, view, residuals, size) {
  if (!is.null(stage$n_trunc)) return(min(stage$n_trunc, view$chain$n))
  time <- residual_time(view, residuals)
  level <- time / 4 * log(max(8, draw_count(view$chain) / time / size))
  max(1, min(ceiling(level) + 1, view$chain$n %/% 4))
}

truncated_terms <- function(stage, view) {
  features <- list(full_polynomial(view, stage$degree, stage$label))
  axes <- basis_axes(view)
  new_terms("vr_truncated_terms", "kept", axes = axes, features = features,
            change = fit_change(view, axes, features, stage$most_order))
}

level_columns <- function(terms, view) UseMethod("level_columns")

#' @export
level_columns.vr_truncated_terms <- function(terms, view) {
  join_columns(ones(), basis_columns(terms$axes, terms$features, view))
}

# The martingale increment of each level column, over the move into the draw.
#' @export
term_columns.vr_truncated_terms <- function(terms, view) {
  dynamics <- chain_dynamics(view$chain, terms$axes, incoming = TRUE)
  change <- change_columns(terms$change, terms$features, dynamics, view)
  join_columns(cpp_constant_columns(0),
               cpp_increment_columns(dynamics, feature_handle(terms$features[[1]]), change))
}

# Per fold, the Gram matrix of `level` and its sums against `values` 0 to lags - 1 draws later.
lagged_sums <- function(values, view, level, lags, label) {
  size <- cpp_columns_size(level)
  check_memory((40 * size + 600) * lags * ncol(values), label,
               "Lower `n_trunc`, the degree or the number of outputs.")
  right <- join_columns(level, cpp_lagged_columns(values, view$chain$n, lags))
  fold_sums(view, NULL, right, size, weight = NULL)$sums
}

# Columns of the weighted sums of the residuals over the next `lags` draws.
future_columns <- function(view, residuals, lags) {
  matrix_columns(read_residuals(residuals, cpp_future_sums, time_weights(view$chain), lags), view)
}

# `table` holds the coefficients by time, counted back from the end. `by_lag`, if given, holds them
# by lag, to be weighted under a schedule. `n`, if given, is the only length that it serves.
truncated_correction <- function(terms, label, table, by_lag = NULL, n = NULL) {
  new_correction("vr_truncated", terms = terms, label = label, table = table, by_lag = by_lag,
                 n = n)
}

# `fits` holds, for each set of coefficients, a matrix of columns x (lags x outputs).
fits_by_lag <- function(fits, lags) {
  shape <- c(nrow(fits[[1]]), lags, ncol(fits[[1]]) / lags, length(fits))
  aperm(array(unlist(fits), shape), c(2, 1, 3, 4))
}

# With equal weights the fits add up once and for all; the last times have fewer lags ahead.
added_over_lags <- function(by_lag) {
  array(apply(matrix(by_lag, nrow(by_lag)), 2, function(fit) rev(cumsum(fit))), dim(by_lag))
}

#' @export
apply_correction.vr_truncated <- function(correction, view, residuals) {
  if (!is.null(correction[["n"]]) && correction$n != view$chain$n) {
    bad_argument("A regression per time needs `train` and `chain` of equal length. Use
                  `windows = TRUE`.")
  }
  terms <- correction$terms
  by_lag <- length(view$chain$step) > 1 && !is.null(correction$by_lag)
  table <- if (by_lag) correction$by_lag else correction$table
  residuals <- subtract_martingale(residuals, view, level_columns(terms, view),
                                   term_columns(terms, view), table, by_lag)
  corrected(residuals, new_record(correction$label, terms$step_bias, terms$assumes))
}

truncated_label <- function(name, stage, lags) {
  sprintf("%s (degree %d, K %d, n_trunc %d)", name, stage$degree, stage$most_order, lags)
}
