# Whether an output's tail is too heavy for the standard error of its mean, or of its square's.

# The standard score at which one output's tail counts as heavier than exponential. It grows by one
# for each tenfold of outputs.
least_tail_score <- 2

# The members of Tail in src/summary/summary.h, for columns that are worth `ess` draws each.
fit_tails <- function(values, weight, ess, threads) {
  times <- rep_len(pmax(1, nrow(values) / ess), ncol(values))
  found <- cpp_fit_tails(values, weight, times, threads)
  rows <- c(hill = 1, bend = 2, error = 3, root_score = 4, score = 5, share = 6)
  lapply(rows, function(row) found[row, ])
}

# Any shift or scale of the `values` serves.
output_tails <- function(outputs, view, values = output_values(outputs, view),
                         ess = effective_draws(view)) {
  made_once(outputs$made, "tails", fit_tails(values, view$weight, ess, view$threads))
}

# For the outputs to the `power` 1 or 2: their `pareto_k`; whether that is too `heavy`, and whether
# it is `near_one`, where means end; and the `share` of their draws that are not at the median.
#
# The square of an exponential tail has the shape 0, but shows one near 0.5 in any usual run. So a
# heavy tail must also be clearly heavier than that, and then Hill's estimate has a say, being far
# less noisy.
tail_columns <- function(tails, power) {
  hill <- power * tails$hill
  shape <- pmax(hill + tails$bend, bounded_shape)
  score <- if (power == 1) tails$root_score else tails$score
  heavy <- score > least_tail_score + log10(length(score)) &
    (shape > error_tuning$variance_shape | (hill > error_tuning$trusted_shape & shape > 0))
  list(pareto_k = shape, heavy = heavy %in% TRUE, near_one = shape + 2 * tails$error > 1,
       share = tails$share, power = power)
}

# That of a uniform law, which stands for anything as light.
bounded_shape <- -1
