# The Gaussian at the far end of the bridge. It is held as a whitening of the chain's working scale,
# under which it is standard normal.

# Fitted to the draws at some `times`. Of several fits, it takes the one that is closest to the
# target on the last third of those.
bridge_gaussian <- function(view, times, use_score) {
  chain <- view$chain
  at_times <- function(times) {
    rows <- rows_at(times, chain$n, chain$chains)
    list(state = record_rows(chain, "state", rows),
         score = if (use_score) record_rows(chain, "score", rows),
         height = drop(record_rows(chain, "log_density", rows)),
         weight = view$weight[rows] %||% rep(1, length(rows)))
  }
  early <- seq_len(ceiling(2 * length(times) / 3))
  trial <- at_times(times[early])
  held_out <- at_times(times[-early])
  dim <- chain_dim(chain)
  shapes <- c(FALSE, if (dim > 1 && dim <= most_dense_dim && nrow(trial$state) > dim) TRUE)
  misfits <- vapply(shapes, function(dense) {
    vapply(gaussian_fits(trial, dense), gaussian_misfit, 0, held_out)
  }, numeric(1 + use_score))
  if (all(misfits == Inf)) {
    fail("no_evidence", "Draws %d to %d of each chain do not move or have no weight, so no Gaussian
          can be fitted to them. Sample for longer, or with a smaller `step`.",
         times[1], max(times))
  }
  best <- arrayInd(which.min(misfits), c(1 + use_score, length(shapes)))
  gaussian_fits(at_times(times), shapes[best[2]])[[best[1]]]
}

# By the moments; and with scores by balanced_scale(), which is exact for a Gaussian target. A fit
# is NULL where the draws do not decide it.
gaussian_fits <- function(draws, dense) {
  weight <- draws$weight / sum(draws$weight)
  mean_of <- function(x) drop(weight %*% x)
  weighted_covariance <- function(x) {
    x <- (x - rep(mean_of(x), each = nrow(x))) * sqrt(weight)
    found <- if (dense) cpp_product(t(x), x) else colSums(x^2)
    if (all(is.finite(found)) && all((if (dense) diag(found) else found) > 0)) found
  }
  covariance <- weighted_covariance(draws$state)
  if (is.null(covariance)) return(vector("list", 1 + !is.null(draws$score)))
  moments <- list(centre = mean_of(draws$state), scale = balanced_root(covariance, 1))
  if (is.null(draws$score)) return(list(moments))
  curvature <- weighted_covariance(draws$score)
  if (is.null(curvature)) return(list(moments, NULL))
  scale <- balanced_scale(covariance, curvature)
  pull <- scale_times(scale, transposed_times(scale, mean_of(draws$score)))
  list(moments, list(centre = moments$centre + drop(pull), scale = scale))
}

# The mean of log(p / q) is the divergence of q from the target, but for a constant. Its sd alone
# would not notice a q that spreads far beyond the draws, as a diagonal one does along a ridge; but
# it tells an exact fit from a good one.
gaussian_misfit <- function(gaussian, draws) {
  if (is.null(gaussian)) return(Inf)
  gap <- draws$height + rowSums(standard_points(gaussian, draws$state)^2) / 2
  misfit <- sum(cpp_moments(gap, draws$weight, 1)) + scale_log_det(gaussian$scale)
  if (is.finite(misfit)) misfit else Inf
}

# Takes and gives a row per point.
standard_points <- function(whitening, points) {
  times_scale(points - rep(whitening$centre, each = nrow(points)),
              scale_transpose(scale_inverse(whitening$scale)))
}

# The whitening that applies `inner`, and then `outer` unless that is NULL.
compose_whitenings <- function(outer, inner) {
  if (is.null(outer)) return(inner)
  list(centre = drop(from_working(outer, inner$centre)),
       scale = scale_compose(outer$scale, inner$scale))
}
