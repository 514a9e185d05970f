# Gaussian kernels over the proposal, which cv_kernel() and cv_smoother() share.

check_bandwidth <- function(bandwidth) {
  if (is.null(bandwidth)) return(NULL)
  insist(all(check_finite(bandwidth, "bandwidth") > 0), bandwidth, "bandwidth", "positive")
}

least_variance <- function(fits) {
  fits[[which.min(vapply(fits, function(fit) sum(log(fit$variance + 1e-300)), 0))]]
}

# Calls fit(bandwidth, box) for the user's bandwidth, or for `multiples` of the proposal's spread.
best_bandwidth <- function(stage, view, multiples, fit) {
  chain <- view$chain
  dim <- chain_dim(chain)
  narrowest <- chain$proposal$narrowest %||% Inf
  given <- by_name(stage$bandwidth, view$chain$names, "bandwidth")
  if (!is.null(given)) {
    insist(length(given) %in% c(1, dim), given, "bandwidth", sprintf("one number or %d", dim))
    insist(all(given < sqrt(2) * narrowest), given, "bandwidth",
           sprintf("below %.3g, or the control's variance is infinite", sqrt(2) * narrowest))
  }
  # Kernels as wide as the proposal explode in its tails, but in many dimensions narrow ones are
  # never reached.
  widest <- narrowest * max(0.7, 1 - 1 / dim)
  spread <- cpp_moments(chain$record$state, NULL, 1)[2, ]
  candidates <- if (is.null(given)) {
    unique(lapply(multiples, function(m) pmin(m * spread, widest)))
  } else {
    list(rep_len(given, dim))
  }
  fits <- Filter(Negate(is.null), lapply(candidates, fit, inner_box(chain$proposal)))
  if (length(fits) == 0) {
    bad_argument("Too few points reach the kernels of %s. Widen `bandwidth`, or raise `n`.",
                 stage$label)
  }
  least_variance(fits)
}

# Gaussian kernels cut to `box` and normalised there, in units of the bandwidth.
bump_terms <- function(chain, centres, bandwidth, box) {
  mass <- stats::pnorm((box$upper - t(centres)) / bandwidth) -
    stats::pnorm((box$lower - t(centres)) / bandwidth)
  x <- chain$record$state
  log_ratio <- ifelse(in_box(x, box), -chain$record$log_q, -Inf)
  new_terms("vr_bump_terms", "kept", points = cbind(t(t(x) / bandwidth), log_ratio),
            centres = t(t(centres) / bandwidth),
            log_height = -colSums(log(pmax(mass, 1e-300) * bandwidth * sqrt(2 * pi))))
}

#' @export
term_columns.vr_bump_terms <- function(terms, view) {
  columns <- cpp_bump_columns(matrix_columns(terms$points, view), terms$centres, terms$log_height)
  if (is.null(terms$mix)) return(columns)
  cpp_mapped_columns(columns, terms$mix, numeric(ncol(terms$mix)))
}

# A kernel that hardly any point reaches is -1 nearly everywhere, and would take the intercept's
# place.
reached_bumps <- function(terms, view) {
  count <- nrow(terms$centres)
  ratio <- cpp_mapped_columns(term_columns(terms, view), rep(1, count), rep(1, count))
  square <- cpp_product_columns(ratio, ratio, seq_len(count), seq_len(count))
  sums <- rowSums(fold_sums(view, NULL, join_columns(ones(), ratio, square), 1)$sums, dims = 2)
  total <- sums[1 + seq_len(count)]
  total > 0.3 * sums[1] & total^2 > 5 * sums[1 + count + seq_len(count)]
}
