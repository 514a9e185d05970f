# Sums over folds and batches, from which every regression is solved and judged.

# Per fold, the weighted sums of left' right; NULL for `left` means the first `size` columns of
# `right`. With `batch`, also the sums of `right` over batches of draws, and each batch's fold.
fold_sums <- function(view, left, right, size = cpp_columns_size(left), batch = 0,
                      weight = view$weight) {
  segments <- view$segments
  found <- cpp_cross_sums(left, size, right, segments, view$chain$n, weight, batch, view$threads)
  if (batch > 0) found$batch_fold <- rep(segments[, "fold"], ceiling(segments[, "count"] / batch))
  found
}

# Between 150 and 300 batches.
batch_length <- function(view) 2^max(0, ceiling(log2(draw_count(view$chain) / 300)))

# The sums that each set of coefficients may use.
training_sums <- function(sums, cross) {
  total <- rowSums(sums, dims = 2)
  if (cross) lapply(seq_len(dim(sums)[3]), function(fold) total - face(sums, fold)) else list(total)
}

# Batch sums of the residuals, each batch under its own fold's coefficients. `terms` and `outputs`
# pick the columns.
batch_residuals <- function(found, terms, outputs, coefficients) {
  residuals <- found$batches[, outputs, drop = FALSE]
  if (length(terms) == 0) return(residuals)
  for (fold in seq_along(coefficients)) {
    rows <- if (length(coefficients) == 1) TRUE else found$batch_fold == fold
    fitted <- cpp_product(found$batches[rows, terms, drop = FALSE], coefficients[[fold]])
    residuals[rows, ] <- residuals[rows, , drop = FALSE] - fitted
  }
  residuals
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

# From cpp_batch_moments() of `count` batches: how much of each column's variance rests on its
# largest few, from 0 where they are Gaussian to 1 where one batch holds it all.
concentration <- function(moments, count) pmax(0, moments[3, ] - 3 / count, na.rm = TRUE)

# Where a few far draws hold the variance, farther ones are missing from most runs, and the error is
# larger than it looks. This factor on the variance makes up for them.
tail_inflation <- function(sums, weight, view) {
  tuning <- auto_tuning$tails
  slowness <- min(max((slowest_time(view) - tuning$times[1]) / diff(tuning$times), 0), 1)
  strength <- tuning$inflation[1] + slowness * diff(tuning$inflation)
  1 + strength * sqrt(concentration(cpp_batch_moments(sums, as.numeric(weight)), length(weight)))
}

# Which means miss zero by more than `limit` standard errors, had those been known. They are known
# only as well as the batches of their `summary` are many, independent and alike.
beyond_chance <- function(mean, error, summary, limit) {
  count <- length(summary$batch_weight)
  moments <- cpp_batch_moments(summary$batch_sums, as.numeric(summary$batch_weight))
  correlation <- pmin(pmax(moments[2, ] / moments[1, ], 0, na.rm = TRUE), 0.99)
  independent <- count * ((1 - correlation) / (1 + correlation))
  freedom <- 2 / (2 / independent + concentration(moments, count))
  (abs(mean) > -stats::qt(stats::pnorm(-limit), freedom) * error) %in% TRUE
}
