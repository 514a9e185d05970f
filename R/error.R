# The one function that turns values into a standard error.

error_tuning <- list(
  # Of the sums that plots and checks go by; more would cost memory and change little.
  most_batches = 400,
  # Pareto shapes: the heaviest that has a variance, and under which a mean can be trusted at all
  # (Vehtari et al. 2024).
  variance_shape = 0.5, trusted_shape = 0.7,
  # Standard errors that count as a failed check. They grow by one for each tenfold of checks.
  limit = 4.5
)

# The `mean`, `sd` and standard `error` of each column of `values`, whose chains are stacked and
# have the autocorrelation `time`. The error's square has three parts, and is times `inflation`:
#   what the values show, by their autocovariances;
#   the tail beyond the most extreme batch, which the run has missed (src/summary/pareto.cpp);
#   the `added_variance` that a control knows of.
# Also gives the `seen_error` and the effective sample size `ess`, from the first part alone; and
# the sums about the mean, the weights and the ends of the batches of each chain: one, unless
# `batched`.
summarise_series <- function(values, chains, weight, time, threads, added_variance = 0,
                             inflation = 1, indicators = NULL, batched = TRUE) {
  n <- nrow(values) / chains
  # A tail, a plot and a check each need a few batches, however slow or many the chains are.
  time <- max(1, min(time, n / 5))
  most <- if (batched) max(5, error_tuning$most_batches / chains) else 1
  batches <- floor(min(n / time, most) + 1e-9)
  # The tail is taken to be as heavy as would go unflagged: a fitted shape would be light in just
  # the runs that have missed it. Columns that stand for `indicators` are known to have a variance.
  shapes <- replace(rep(error_tuning$trusted_shape, ncol(values)), indicators,
                    error_tuning$variance_shape)
  found <- cpp_summarise(values, chains, weight, round(time), shapes, batches, threads)
  table <- found$table
  ends <- floor(n * seq_len(batches) / batches)
  reached <- rows_at(ends, n, chains)
  if (!is.null(weight)) reached <- cumsum(weight)[reached]
  list(mean = table[1, ], sd = table[2, ],
       error = sqrt((table[3, ]^2 + table[4, ]^2 + added_variance) * inflation),
       seen_error = table[3, ], ess = effective_count(table[2, ], table[3, ], nrow(values)),
       batch_sums = found$batch_sums, batch_weight = diff(c(0, reached)), batch_ends = ends)
}

# Constant values count as independent.
effective_count <- function(sd, error, draws) ifelse(error > 0, (sd / error)^2, draws)

# For values at the draws of a view.
summarise_draws <- function(values, view, ...) {
  summarise_series(values, view$chain$chains, view$weight, slowest_time(view), view$threads, ...)
}

# The standard errors by which one of `count` means may miss zero by chance.
chance_limit <- function(count) error_tuning$limit + log10(count)

# Which means miss zero by more than that, had their errors been known. They are known only as well
# as the batches of their `summary` are many, independent and alike.
beyond_chance <- function(mean, error, summary, limit = chance_limit(length(mean))) {
  count <- length(summary$batch_weight)
  moments <- cpp_batch_moments(summary$batch_sums, as.numeric(summary$batch_weight))
  correlation <- pmin(pmax(moments[2, ] / moments[1, ], 0, na.rm = TRUE), 0.99)
  independent <- count * ((1 - correlation) / (1 + correlation))
  # How much of the variance rests on the largest few: 0 for Gaussian batches, and 1 for a lone one.
  concentration <- pmax(0, moments[3, ] - 3 / count, na.rm = TRUE)
  freedom <- 2 / (2 / independent + concentration)
  (abs(mean) > -stats::qt(stats::pnorm(-limit), freedom) * error) %in% TRUE
}
