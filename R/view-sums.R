# Sums over folds and batches, from which every regression is solved and judged.

# Per fold, the weighted sums of left' right; NULL for `left` means the first `size` columns of
# `right`. With `batch`, also the sums of `right` over batches of draws, and each batch's fold.
fold_sums <- function(view, left, right, size = cpp_columns_size(left), batch = 0,
                      weight = view$weight) {
  found <- cpp_cross_sums(left, size, right, view$segments, view$chain$n, weight, batch,
                          view$threads)
  if (batch > 0) found$batch_fold <- batch_folds(view, batch)
  found
}

batch_folds <- function(view, batch) {
  rep(view$segments[, "fold"], ceiling(view$segments[, "count"] / batch))
}

# Fits are judged on up to this many batches, and at least half as many.
judged_batches <- 300

batch_length <- function(view) 2^max(0, ceiling(log2(draw_count(view$chain) / judged_batches)))

# The sums that each set of coefficients may use.
training_sums <- function(sums, cross) {
  total <- rowSums(sums, dims = 2)
  if (cross) lapply(seq_len(dim(sums)[3]), function(fold) total - face(sums, fold)) else list(total)
}

# The variance of each column's weighted mean, from batch sums and the batches' weights. The
# lag-one term allows for batches shorter than the autocorrelation.
batch_variance <- function(sums, weight) {
  moments <- cpp_batch_moments(sums, as.numeric(weight))
  (moments[1, ] + 2 * pmax(moments[2, ], 0)) / sum(weight)^2
}

# From sums whose first row and column belong to 1.
centred_sums <- function(sums) {
  centred <- sums[-1, -1, drop = FALSE] - outer(sums[-1, 1], sums[1, -1]) / sums[1, 1]
  columns <- seq_len(nrow(centred))
  list(gram = centred[, columns, drop = FALSE], covariance = centred[, -columns, drop = FALSE],
       draws = sums[1, 1])
}

# a'b over the number of rows, for matrices in memory.
mean_products <- function(a, b, threads) {
  sums <- cpp_cross_sums(if (!identical(a, b)) row_columns(a), ncol(a), row_columns(b),
                         new_segments(1, 1, nrow(a)), nrow(a), NULL, 0, threads)$sums
  face(sums, 1) / nrow(a)
}
