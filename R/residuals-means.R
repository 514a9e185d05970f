# The means of residuals, and their standard errors.

# A variance below this share of the plain one is rounding error.
exact_share <- 1e-20

# Rows: the weighted mean and standard deviation of each output.
residual_moments <- function(residuals, view) {
  read_residuals(residuals, cpp_moments, view$weight, view$threads)
}

# What summarise_series() gives, with the offset and the errors that the values do not show.
summarise_residuals <- function(residuals, view) {
  chain <- view$chain
  found <- read_residuals(residuals, summarise_series, chain$chains, view$weight, view$threads)
  found$mean <- found$mean + colMeans(chain_offsets(residuals, view))
  found$error <- sqrt((found$error^2 + residuals$added_variance) * residuals$inflation)
  found
}

chain_offsets <- function(residuals, view) {
  matrix(residuals$offset, view$chain$chains, residuals$count)
}

# The `mean`, `sd` and standard `error` of each column, and the sums and weights of up to a hundred
# batches a chain.
summarise_series <- function(values, chains, weight, threads) {
  n <- nrow(values) / chains
  batches <- min(n, 100, max(10, 1000 %/% chains))
  found <- cpp_summarise(values, chains, weight, batches, threads)
  ends <- floor(n * seq_len(batches) / batches)
  found$batch_ends <- ends
  found$batch_weight <- if (is.null(weight)) {
    rep(diff(c(0, ends)), chains)
  } else {
    diff(c(0, cumsum(weight)[rows_at(ends, n, chains)]))
  }
  found
}

# The batch sums of a summary, about their mean.
centred_batches <- function(summary) summary$batch_sums - outer(summary$batch_weight, summary$mean)

# Each chain's own mean, as chains x outputs.
chain_means <- function(residuals, view) {
  n <- view$chain$n
  weight <- view$weight
  sums <- read_residuals(residuals, function(values) {
    .colSums(if (is.null(weight)) values else values * weight, n, length(values) / n)
  })
  totals <- if (is.null(weight)) n else colSums(matrix(weight, n))
  matrix(sums, view$chain$chains) / totals + residuals$offset
}
