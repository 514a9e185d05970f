#' Truncated martingale controls
#'
#' The average of `f` along a chain is its expectation plus a martingale, whose increments expand in
#' orthonormal polynomials of each move's noise. These controls estimate the coefficients on other
#' chains and subtract the result. The term has mean exactly zero from any start, however poor the
#' fit.
#'
#' * `cv_lag()` regresses `f` on polynomials of the state `r` draws earlier, for each lag `r` below
#'   `n_trunc`, and gets the Hermite coefficients in closed form. This is equation 26 of Belomestny
#'   et al., and Algorithm 1 of Shagadatov.
#' * `cv_horizon()` regresses the sum of `f` over the next `n_trunc` draws on the state, once for
#'   each time, across training chains (Algorithm 2).
#' * `cv_direct()` regresses that sum on products of polynomials of the state and of the noise. It
#'   is noisier, but uses no closed form.
#'
#' `cv_lag()` takes each lag's regression to be the same at all times, so under a schedule whose
#' step changes several-fold the other two gain more.
#'
#' What the start of a chain predicts cannot be removed, which caps the variance reduction near 100
#' at 1,000 draws; [cv_poisson()] has no such cap. The standard error includes that part.
#'
#' @section Step bias:
#' A martingale control estimates the mean under the *chain's* law. For ULA and Euler chains that
#' differs from the target's by the step bias, often by many standard errors; the fit then warns.
#'
#' @param degree Whole number: the total degree of the polynomials of the state.
#' @param K Whole number: the bound on each entry of the noise's multi-index.
#' @param n_trunc Whole number of lags, or `NULL` to choose it from the autocorrelation of `f`.
#' @param windows `TRUE` to train on overlapping windows of the chains, `FALSE` for a regression per
#'   time, or `NULL` for the second only with at least 30 training chains per column.
#' @return A `vr_control`.
#' @references
#' Belomestny, D., Moulines, E., Samsonov, S. and Shagadatov, N. Variance reduction for MCMC methods
#' via martingale representations.
#'
#' Shagadatov, N. (2019). Report on the martingale estimator, 21 January.
#' @family controls
#' @examples
#' set.seed(1)
#' mixture <- model_mixture(rbind(c(0.5, 0.5), c(-0.5, -0.5)))
#' chain <- sample_ula(mixture, n = 1000, step = 0.2)
#' train <- sample_ula(mixture, n = 1000, step = 0.2, chains = 50)
#' vr_estimate(chain, ~ x1 + x2, cv_lag(n_trunc = 50), train)
#' vr_estimate(chain, ~ x1 + x2, cv_horizon(), train)
#' vr_estimate(chain, ~ x1 + x2, cv_direct(), train)
#' @export
cv_lag <- function(degree = 1, K = degree, n_trunc = NULL) {
  truncated_control("cv_lag", degree, K, n_trunc)
}

#' @export
train_stage.stage_lag <- function(stage, view, residuals) {
  terms <- truncated_terms(stage, view)
  level <- level_columns(terms, view)
  size <- cpp_columns_size(level)
  lags <- truncation_level(stage, view, residuals, size)
  sums <- read_residuals(residuals, lagged_sums, view, level, lags, stage$label)
  segments <- view$segments
  at_end <- segments[, "first"] + segments[, "count"] > view$chain$n
  fits <- Map(function(sums, folds) {
    ending <- segments[at_end & segments[, "fold"] %in% folds, "chain"]
    cpp_solve_lags(level, ending, view$chain$n, lags, sums[, seq_len(size)],
                   sums[, -seq_len(size), drop = FALSE], view$threads)
  }, training_sums(sums, view$cross), training_folds(view))
  by_lag <- fits_by_lag(fits, lags)
  truncated_correction(terms, truncated_label("lag martingale", stage, lags),
                       added_over_lags(by_lag), by_lag)
}

truncated_control <- function(name, degree, most_order, n_trunc, ...) {
  degree <- check_degree(degree)
  most_order <- check_count(most_order, "K", most = 100)
  n_trunc <- or_null(n_trunc, check_count, "n_trunc")
  label <- call_label(name, degree = degree, K = most_order, n_trunc = n_trunc, ...)
  one_stage_control(name, label, "noise", least_degree = degree, degree = degree,
                    most_order = most_order, n_trunc = n_trunc, ...)
}
