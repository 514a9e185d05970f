# What cv_lag(), cv_horizon() and cv_direct() share; see src/control/truncated.h.

truncated_control <- function(name, degree, bound, n_trunc, ...) {
  degree <- check_degree(degree)
  bound <- check_count(bound, "K", most = 100)
  n_trunc <- or_null(n_trunc, check_count, "n_trunc")
  new_control(name, call_label(name, degree = degree, K = bound, n_trunc = n_trunc, ...), "chain",
              "moves", degree = degree, bound = bound, n_trunc = n_trunc, ...)
}

autocorrelation_time <- function(problem) {
  found <- cpp_summarise(problem$values, problem$chain$chains, NULL, 1, problem$threads)
  max(1, draw_count(problem$chain) * (found$error / found$sd)^2, na.rm = TRUE)
}

# Too few lags leave exp(-4 lags / time) of the variance, and each further lag adds the noise of
# one more regression of `size` columns. This is where the two balance.
truncation_level <- function(control, problem, size) {
  if (!is.null(control$n_trunc)) return(min(control$n_trunc, problem$chain$n))
  time <- autocorrelation_time(problem)
  level <- time / 4 * log(max(8, draw_count(problem$chain) / time / size))
  max(1, min(ceiling(level) + 1, problem$chain$n %/% 4))
}

truncated_terms <- function(control, problem) {
  features <- list(full_polynomial(problem, control$degree, control$label))
  frame <- basis_frame(problem)
  structure(list(frame = frame, features = features,
                 change = fit_change(problem, frame, features, control$bound)),
            class = "vr_truncated_terms")
}

level_columns <- function(terms, problem) UseMethod("level_columns")

#' @export
level_columns.vr_truncated_terms <- function(terms, problem) {
  join_columns(ones(), basis_columns(terms, problem))
}

# The martingale increment of each level column, over the move into the draw.
#' @export
term_columns.vr_truncated_terms <- function(terms, problem) {
  dynamics <- chain_dynamics(problem$chain, terms$frame, incoming = TRUE)
  change <- change_columns(terms$change, terms$features, dynamics, problem)
  join_columns(cpp_constant_columns(0),
               cpp_increment_columns(dynamics, feature_handle(terms$features[[1]]), change))
}

# Per fold, the Gram matrix of `level` and its sums against the values 0 to lags - 1 draws later.
lagged_sums <- function(problem, level, lags, label) {
  check_memory(cpp_columns_size(level) * lags * ncol(problem$values) * 40 + 600 * lags *
                 ncol(problem$values),
               label, "Lower `n_trunc`, the degree or the number of outputs.")
  right <- join_columns(level, cpp_lagged_columns(problem$values, problem$chain$n, lags))
  fold_sums(problem, NULL, right, cpp_columns_size(level), weight = NULL)$sums
}

# `fits` holds, for each set of coefficients, a matrix of columns x (lags x outputs).
lag_fitted <- function(terms, fits, lags, report) {
  size <- nrow(fits[[1]])
  by_lag <- aperm(array(unlist(fits), c(size, lags, ncol(fits[[1]]) / lags, length(fits))),
                  c(2, 1, 3, 4))
  # With equal weights the fits add up once and for all; the last times have fewer lags ahead.
  added <- matrix(by_lag, lags)
  added[] <- apply(added, 2, function(fit) rev(cumsum(fit)))
  new_fitted("vr_truncated", report, terms = terms, table = array(added, dim(by_lag)),
             by_lag = by_lag)
}

#' @export
apply_fitted.vr_truncated <- function(fitted, problem) {
  chain <- problem$chain
  by_lag <- length(chain$step) > 1 && !is.null(fitted$by_lag)
  if (!is.null(fitted$n) && fitted$n != chain$n) {
    bad_argument("A regression per time needs `train` and `chain` of equal length. Use
                  `windows = TRUE`.")
  }
  table <- if (by_lag) fitted$by_lag else fitted$table
  found <- cpp_subtract_martingale(
    problem$values, problem$owned, level_columns(fitted$terms, problem),
    term_columns(fitted$terms, problem), table, by_lag,
    segments_for(problem, dim(table)[4]), time_weights(chain), problem$threads
  )
  problem$values <- found$values
  # What a chain's start predicts is no martingale term, and stays in the error.
  problem$offset <- problem$offset + found$edge / chain$n
  problem$extra_variance <- problem$extra_variance + found$edge_square / (chain$n^2 * chain$chains)
  problem$polynomial <- isTRUE(problem$polynomial) ||
    any(vapply(fitted$terms$features, `[[`, 0, "degree") >= 2)
  add_report(problem, fitted$report)
}

truncated_report <- function(name, control, lags) {
  sprintf("%s (degree %d, K %d, n_trunc %d)", name, control$degree, control$bound, lags)
}
