#' @rdname cv_legendre
#' @export
cv_kernel <- function(centres = NULL, bandwidth = NULL, penalty = "none") {
  if (!is.null(centres)) {
    single <- length(centres) == 1 && !is.matrix(centres)
    centres <- if (single) {
      check_count(centres, "centres", most = most_columns)
    } else {
      as.matrix(check_finite(centres, "centres"))
    }
  }
  new_control("cv_kernel", call_label(
    "cv_kernel", centres = centres, bandwidth = check_bandwidth(bandwidth),
    penalty = check_penalty(penalty)
  ),
              "target", "proposal", same_draws = TRUE, centres = centres, bandwidth = bandwidth,
              penalty = penalty)
}

check_bandwidth <- function(bandwidth) {
  if (is.null(bandwidth)) return(NULL)
  insist(all(check_finite(bandwidth, "bandwidth") > 0), bandwidth, "bandwidth", "positive")
}

#' @export
train_control.cv_kernel <- function(control, problem) {
  if (!is.null(control$centres)) return(fit_kernels(control$centres, control, problem))
  # In many dimensions most centres bring only noise, so fewer may do better.
  most <- max(2, min(100, floor(sqrt(problem$chain$n) / 2)))
  counts <- if (chain_dim(problem$chain) > 3) unique(c(most, max(2, most %/% 4), 2)) else most
  least_variance(lapply(counts, fit_kernels, control, problem))
}

fit_kernels <- function(centres, control, problem) {
  chain <- problem$chain
  dim <- chain_dim(chain)
  count <- if (is.matrix(centres)) nrow(centres) else centres
  check_columns(count, problem, control$label, "Use fewer `centres`.",
                1.2 * draws_needed(control$penalty))
  if (!is.matrix(centres)) {
    pilot <- propose(chain$proposal, max(1000, 10 * count))
    centres <- unname(suppressWarnings(stats::kmeans(pilot, count, iter.max = 5))$centers)
  }
  insist(ncol(centres) == dim, centres, "centres",
              paste("a matrix with", plural(dim, "column")))
  best_bandwidth(control, problem, count^(-1 / dim) * 2^(0:4), function(bandwidth, box) {
    reached <- reached_bumps(bump_terms(chain, centres, bandwidth, box), problem)
    if (!any(reached)) return(NULL)
    report <- sprintf("%s (bandwidth %.3g)", plural(sum(reached), "kernel"), mean(bandwidth))
    terms <- bump_terms(chain, centres[reached, , drop = FALSE], bandwidth, box)
    fit_integration(problem, terms, report, control$penalty)
  })
}

least_variance <- function(fits) {
  fits[[which.min(vapply(fits, function(fitted) sum(log(fitted$variance + 1e-300)), 0))]]
}

# Calls fit(bandwidth, box) for the user's bandwidth, or for `multiples` of the proposal's spread.
best_bandwidth <- function(control, problem, multiples, fit) {
  chain <- problem$chain
  dim <- chain_dim(chain)
  narrowest <- chain$proposal$narrowest %||% Inf
  given <- control$bandwidth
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
                 control$label)
  }
  least_variance(fits)
}

# Gaussian kernels cut to `box` and normalised there, in units of the bandwidth.
bump_terms <- function(chain, centres, bandwidth, box) {
  mass <- stats::pnorm((box$upper - t(centres)) / bandwidth) -
    stats::pnorm((box$lower - t(centres)) / bandwidth)
  x <- chain$record$state
  structure(list(
    points = cbind(t(t(x) / bandwidth), ifelse(in_box(x, box), -chain$record$log_q, -Inf)),
    centres = t(t(centres) / bandwidth),
    log_height = -colSums(log(pmax(mass, 1e-300) * bandwidth * sqrt(2 * pi)))
  ), class = "vr_bump_terms")
}

#' @export
term_columns.vr_bump_terms <- function(terms, problem) {
  columns <- cpp_bump_columns(value_columns(problem, terms$points), terms$centres, terms$log_height)
  if (is.null(terms$mix)) {
    columns
  } else {
    cpp_mapped_columns(columns, terms$mix, numeric(ncol(terms$mix)))
  }
}

# A kernel that hardly any point reaches is -1 nearly everywhere, and would take the intercept's
# place.
reached_bumps <- function(terms, problem) {
  count <- nrow(terms$centres)
  ratio <- cpp_mapped_columns(term_columns(terms, problem), rep(1, count), rep(1, count))
  columns <- join_columns(
    ones(), ratio, cpp_product_columns(ratio, ratio, seq_len(count), seq_len(count))
  )
  sums <- rowSums(fold_sums(problem, NULL, columns, 1)$sums, dims = 2)
  total <- sums[1 + seq_len(count)]
  total > 0.3 * sums[1] & total^2 > 5 * sums[1 + count + seq_len(count)]
}
