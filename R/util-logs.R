# Sums and means of numbers that are known by their logs.

log_sum_exp <- function(a, b) {
  gap <- abs(a - b)
  # Two equal infinities.
  gap[is.nan(gap)] <- 0
  pmax(a, b) + log1p(exp(-gap))
}

log_mean_exp <- function(x, weight) {
  x <- x + log(weight / mean(weight))
  top <- max(x)
  top + log(mean(exp(x - top)))
}
