# A "scale" is a square matrix, or a vector that stands for a diagonal one.

# Above this many dimensions, scales are diagonal.
most_dense_dim <- 400

scale_times <- function(scale, x) if (is.matrix(scale)) scale %*% x else scale * x

transposed_times <- function(scale, x) if (is.matrix(scale)) cpp_product(t(scale), x) else scale * x

times_scale <- function(x, scale) {
  if (is.matrix(scale)) cpp_product(x, scale) else x * rep(scale, each = length(x) / length(scale))
}

scale_solve <- function(scale, x) if (is.matrix(scale)) cpp_solve(scale, x) else x / scale

scale_transpose <- function(scale) if (is.matrix(scale)) t(scale) else scale

scale_inverse <- function(scale) scale_solve(scale, if (is.matrix(scale)) diag(nrow(scale)) else 1)

scale_dense <- function(scale) if (is.matrix(scale)) scale else diag(scale, length(scale))

scale_compose <- function(outer, inner) {
  if (is.matrix(inner)) scale_times(outer, inner) else times_scale(outer, inner)
}

scale_log_det <- function(scale) {
  if (is.matrix(scale)) as.numeric(determinant(scale)$modulus) else sum(log(scale))
}

symmetric_power <- function(x, power) {
  if (!is.matrix(x)) return(x^power)
  parts <- eigen(x, symmetric = TRUE)
  values <- pmax(parts$values, 1e-15 * parts$values[1])
  cpp_product(parts$vectors, values^power * t(parts$vectors))
}

# A scale S with S S' = x^sign, accurate whatever the units of the coordinates.
balanced_root <- function(x, sign) {
  if (!is.matrix(x)) return((1 / sqrt(x))^-sign)
  unit <- 1 / sqrt(diag(x))
  unit^-sign * symmetric_power(x * outer(unit, unit), sign / 2)
}

# A scale that gives points and their scores, of these covariances, the same one. Its square is the
# geometric mean of the first and the inverse of the second. That is exact for a Gaussian from few
# points, and between a skewed target's long tail and its steep wall it takes the middle.
balanced_scale <- function(covariance, score_covariance) {
  if (!is.matrix(covariance)) return((covariance / score_covariance)^0.25)
  root <- balanced_root(covariance, 1)
  curvature <- cpp_product(t(root), cpp_product(score_covariance, root))
  cpp_product(root, symmetric_power(curvature, -0.25))
}

inverse_root <- function(precision) balanced_root(precision, -1)

# `sums` is a Gram matrix with right-hand sides beside it. Dependent columns get zero.
solve_leading <- function(sums, threads = 1) cpp_solve_leading(sums, threads)

independent_columns <- function(gram) which(diag(cpp_cholesky(gram, 1)) > 0)

# From correlations above the diagonal, column by column and a row per draw, to their lower Cholesky
# factors, as draws x rows x columns. One that is not positive definite has a zero on its diagonal.
correlation_roots <- function(correlations) {
  size <- round((1 + sqrt(1 + 8 * ncol(correlations))) / 2)
  root <- array(0, c(nrow(correlations), size, size))
  shared <- function(i, j) rowSums(root[, i, , drop = FALSE] * root[, j, , drop = FALSE])
  for (i in seq_len(size)) {
    for (j in seq_len(i - 1)) {
      root[, i, j] <- (correlations[, choose(i - 1, 2) + j] - shared(i, j)) / root[, j, j]
    }
    root[, i, i] <- sqrt(pmax(1 - shared(i, i), 0))
  }
  root
}

# One face of a three-way array, as a matrix.
face <- function(x, i) {
  slice <- x[, , i]
  dim(slice) <- dim(x)[1:2]
  slice
}

stack_faces <- function(faces) {
  array(unlist(faces, use.names = FALSE), c(dim(faces[[1]]), length(faces)))
}

# At most `most` of the numbers 1 to `count`, evenly spread.
evenly <- function(count, most) unique(round(seq(1, count, length.out = min(count, most))))

# The `centre` and `scale` of each column; a constant one has scale 1.
column_scales <- function(values, threads) {
  moments <- cpp_moments(values, NULL, threads)
  list(centre = moments[1, ], scale = ifelse(moments[2, ] > 1e-300, moments[2, ], 1))
}

standardise <- function(values, threads) {
  by <- column_scales(values, threads)
  cpp_rescale(values, FALSE, by$centre, by$scale, NULL, 0 * by$centre, threads)
}

cycle_columns <- function(x, count) x[, rep_len(seq_len(ncol(x)), count), drop = FALSE]

# The numbers 1 to `count`, as a list of runs of at most `size`.
in_groups <- function(count, size) unname(split(seq_len(count), (seq_len(count) - 1) %/% size))

# A "whitening" maps working coordinates z, a column per point, to centre + scale z.
from_working <- function(whitening, z) {
  if (is.null(whitening)) z else whitening$centre + scale_times(whitening$scale, z)
}

to_working <- function(whitening, x) {
  if (is.null(whitening)) x else scale_solve(whitening$scale, x - whitening$centre)
}
