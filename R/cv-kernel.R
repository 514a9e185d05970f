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
  label <- call_label("cv_kernel", centres = centres, bandwidth = check_bandwidth(bandwidth),
                      penalty = check_penalty(penalty))
  one_stage_control("cv_kernel", label, "proposal", fits_on = "all", centres = centres,
                    bandwidth = bandwidth, penalty = penalty)
}

#' @export
train_stage.stage_kernel <- function(stage, view, residuals) {
  if (!is.null(stage$centres)) return(fit_kernels(stage$centres, stage, view, residuals))
  # In many dimensions most centres bring only noise, so fewer may do better.
  most <- max(2, min(100, floor(sqrt(view$chain$n) / 2)))
  counts <- if (chain_dim(view$chain) > 3) unique(c(most, max(2, most %/% 4), 2)) else most
  least_variance(lapply(counts, fit_kernels, stage, view, residuals))
}

fit_kernels <- function(centres, stage, view, residuals) {
  chain <- view$chain
  dim <- chain_dim(chain)
  count <- if (is.matrix(centres)) nrow(centres) else centres
  check_columns(count, view, stage$label, "Use fewer `centres`.",
                1.2 * draws_needed(stage$penalty))
  if (!is.matrix(centres)) {
    pilot <- propose(chain$proposal, max(1000, 10 * count))
    centres <- unname(suppressWarnings(stats::kmeans(pilot, count, iter.max = 5))$centers)
  }
  insist(ncol(centres) == dim, centres, "centres",
         paste("a matrix with", plural(dim, "column")))
  best_bandwidth(stage, view, count^(-1 / dim) * 2^(0:4), function(bandwidth, box) {
    reached <- reached_bumps(bump_terms(chain, centres, bandwidth, box), view)
    if (!any(reached)) return(NULL)
    label <- sprintf("%s (bandwidth %.3g)", plural(sum(reached), "kernel"), mean(bandwidth))
    terms <- bump_terms(chain, centres[reached, , drop = FALSE], bandwidth, box)
    fit_integration(view, residuals, terms, label, stage$penalty)
  })
}
