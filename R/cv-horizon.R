#' @rdname cv_lag
#' @export
cv_horizon <- function(degree = 1, K = degree, n_trunc = NULL, windows = NULL) {
  truncated_control("cv_horizon", degree, K, n_trunc,
                    windows = or_null(windows, check_flag, "windows"))
}

#' @export
train_stage.stage_horizon <- function(stage, view, residuals) {
  terms <- truncated_terms(stage, view)
  level <- level_columns(terms, view)
  size <- cpp_columns_size(level)
  n <- view$chain$n
  chains <- lapply(training_folds(view), function(folds) {
    unique(view$segments[view$segments[, "fold"] %in% folds, "chain"])
  })
  paths <- min(lengths(chains))
  if (stage$windows %||% (paths < 30 * size || view$serves_n != n)) {
    return(fit_by_windows(stage, view, residuals, terms, level))
  }
  if (paths <= size) {
    bad_argument("%s needs more than %d training chains, and has %d. Use `windows = TRUE`.",
                 stage$label, size, paths)
  }
  check_memory(2 * n * size * residuals$count * length(chains), stage$label,
               "Use `windows = TRUE`.")
  # Each regression sees one draw per chain, and so is noisier than one over all draws.
  noise <- size * n / residual_time(view, residuals)
  horizon <- truncation_level(stage, view, residuals, noise)
  ahead <- future_columns(view, residuals, horizon + 1)
  tables <- lapply(chains, function(own) cpp_solve_times(level, ahead, own, n, view$threads))
  truncated_correction(terms, truncated_label("horizon martingale", stage, horizon),
                       stack_faces(tables), n = n)
}

# Every window that fits in a chain is a path. The regression of a window's weighted sum on its
# first draw is the sum of the regressions of its draws, which all share one Gram matrix.
fit_by_windows <- function(stage, view, residuals, terms, level) {
  n <- view$chain$n
  horizon <- min(truncation_level(stage, view, residuals, cpp_columns_size(level)), n %/% 2)
  starts <- view$segments
  starts[, "count"] <- pmax(0, pmin(starts[, "count"], n - horizon - starts[, "first"] + 1))
  weighted <- read_residuals(residuals, `*`, time_weights(view$chain))
  sums <- lagged_sums(weighted, with_segments(view, starts), level, horizon + 1, stage$label)
  fits <- lapply(training_sums(sums, view$cross), solve_leading)
  truncated_correction(terms, truncated_label("horizon martingale by windows", stage, horizon),
                       added_over_lags(fits_by_lag(fits, horizon + 1)))
}
