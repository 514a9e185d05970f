# Refining the whitening from the draws of a pilot.

# The covariance within chains, so that distant modes do not stretch it.
within_covariance <- function(field, n, chains, dense, threads) {
  if (!dense) {
    spread <- cpp_moments(matrix(field, n + 2), NULL, threads)[2, ]
    return(colMeans(matrix(spread^2, chains)))
  }
  columns <- join_columns(ones(), cpp_stored_columns(field, seq_len(ncol(field)), n + 2, 1, chains))
  segments <- new_segments(seq_len(chains), 1, n, fold = seq_len(chains))
  sums <- cpp_cross_sums(NULL, ncol(field) + 1, columns, segments, n, NULL, 0, threads)$sums
  means <- matrix(sums[-1, 1, ], ncol = chains) / n
  (rowSums(sums, dims = 2)[-1, -1, drop = FALSE] / n - tcrossprod(means)) / chains
}

# Adding to the diagonals of the covariances shrinks the new scale toward the present one.
refine_scale <- function(pilot, n) {
  threads <- pilot$threads
  record <- pilot$chain$record
  dim <- pilot$model$dim
  chains <- ncol(pilot$starts)
  dense <- dim <= most_dense_dim
  moved <- sum(record$accepted)
  # Chains that have hardly moved say nothing of the scale.
  if (moved < 2 * chains) return(pilot)
  covariance <- function(field, weight) {
    found <- within_covariance(field, n, chains, dense, threads)
    size <- if (dense) diag(found) else found
    extra <- weight * pmax(size, 1e-4 * mean(size)) + 1e-12
    found + if (dense) diag(extra, dim) else extra
  }
  # A score that hardly varies, as on a flat or exponential density, says nothing of the scale.
  score <- record$score
  uninformative <- is.null(score) ||
    any(within_covariance(score, n, chains, FALSE, threads) <= 1e-8 * score[1, ]^2)
  change <- if (uninformative) {
    symmetric_power(covariance(record$state, min(10, 2 * dim^2 / moved)), 0.5)
  } else {
    weight <- min(1, dim / moved)
    balanced_scale(covariance(record$state, weight), covariance(score, weight))
  }
  shift <- rowMeans(pilot$starts)
  pilot$whitening <- list(centre = drop(from_working(pilot$whitening, shift)),
                          scale = scale_compose(pilot$whitening$scale, change))
  pilot$starts <- scale_solve(change, pilot$starts - shift)
  pilot$step <- pilot$step / exp(2 * scale_log_det(change) / dim)
  pilot
}
