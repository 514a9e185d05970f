#' @rdname cv_lag
#' @export
cv_horizon <- function(degree = 1, K = degree, n_trunc = NULL,
                       windows = NULL) {
  truncated_control("cv_horizon", degree, K, n_trunc,
                    windows = or_null(windows, check_flag, "windows"))
}

#' @export
train_control.cv_horizon <- function(control, problem) {
  terms <- truncated_terms(control, problem)
  level <- level_columns(terms, problem)
  size <- cpp_columns_size(level)
  segments <- problem$segments
  chains <- lapply(training_folds(problem), function(folds) {
    unique(segments[segments[, 4] %in% folds, 1])
  })
  paths <- min(lengths(chains))
  same_length <- (problem$target_n %||% problem$chain$n) == problem$chain$n
  if (control$windows %||% (paths < 30 * size || !same_length)) {
    return(fit_by_windows(control, problem, terms, level))
  }
  if (paths <= size) {
    bad_argument("%s needs more than %d training chains, and has %d. Use `windows = TRUE`.",
                 control$label, size, paths)
  }
  n <- problem$chain$n
  check_memory(2 * n * size * ncol(problem$values) * length(chains), control$label,
               "Use `windows = TRUE`.")
  # Each regression sees one draw per chain, and so is noisier than one over all draws.
  horizon <- truncation_level(control, problem, size * n / autocorrelation_time(problem))
  ahead <- value_columns(
    problem, cpp_future_sums(problem$values, time_weights(problem$chain), horizon + 1)
  )
  tables <- lapply(chains, function(own) cpp_solve_times(level, ahead, own, n, problem$threads))
  new_fitted("vr_truncated", truncated_report("horizon martingale", control, horizon),
             terms = terms, table = stack_faces(tables), n = n)
}

# Every window that fits in a chain is a path. The regression of a window's weighted sum on its
# first draw is the sum of the regressions of its draws, which all share one Gram matrix.
fit_by_windows <- function(control, problem, terms, level) {
  n <- problem$chain$n
  horizon <- min(truncation_level(control, problem, cpp_columns_size(level)), n %/% 2)
  problem$values <- problem$values * time_weights(problem$chain)
  segments <- problem$segments
  problem$segments[, 3] <- pmax(0, pmin(segments[, 3], n - horizon - segments[, 2] + 1))
  sums <- training_sums(lagged_sums(problem, level, horizon + 1, control$label), problem$cross)
  fitted <- lag_fitted(terms, lapply(sums, solve_leading), horizon + 1,
                       truncated_report("horizon martingale by windows", control, horizon))
  # The weights are in the fits already.
  fitted$by_lag <- NULL
  fitted
}
