# The allowance for tails that no draw has reached. Where a few far draws hold the variance, farther
# ones are missing from most runs, and the error is larger than it looks.

# Rerun the coverage study after changing one.
tail_tuning <- list(
  # With less strength, intervals on skewed targets cover under 90%. It rises between these
  # autocorrelation times, since a slow chain is slower still in the tails.
  strength = c(1.8, 3.5), times = c(1.5, 6),
  # Polynomials go on rising where a tail is long, as that of a log near its bound is. Their share
  # rises between these kurtoses.
  polynomial_share = c(1, 8), kurtoses = c(4, 8),
  # Fields around hubs err far out on the held-out draws too, which leaves less unseen. But beyond
  # this time a chain makes few trips into a funnel's ends, and they fit those at the cost of the
  # rest.
  hub_share = 0.5, hub_time = 10,
  # A marginal law's correction is bounded, and needs less until the time nears this.
  marginal_share = 0.5, marginal_time = 100,
  # The time and the kurtosis are measured on this many draws.
  draws = 20000
)

# The factor on each column's variance, from its batch `sums`. Each kind of term takes its own
# `share` of the allowance.
tail_inflation <- function(sums, weight, view, share = 1) {
  strength <- ramp(slowest_time(view), tail_tuning$times, tail_tuning$strength)
  inflation_at(share * strength, sums, weight)
}

inflation_at <- function(strength, sums, weight) {
  1 + strength * sqrt(concentration(cpp_batch_moments(sums, as.numeric(weight)), length(weight)))
}

polynomial_share <- function(view) {
  ramp(largest_kurtosis(view), tail_tuning$kurtoses, tail_tuning$polynomial_share)
}

hub_share <- function(view) {
  tail_tuning$hub_share * max(1, slowest_time(view) / tail_tuning$hub_time)^2
}

marginal_share <- function(view) max(tail_tuning$marginal_share, slowness(view))

slowness <- function(view) min(slowest_time(view) / tail_tuning$marginal_time, 2)

# Straight between two points, and level beyond them.
ramp <- function(x, from, to) to[1] + diff(to) * min(max((x - from[1]) / diff(from), 0), 1)

# From cpp_batch_moments() of `count` batches: how much of each column's variance rests on its
# largest few, from 0 where they are Gaussian to 1 where one batch holds it all.
concentration <- function(moments, count) pmax(0, moments[3, ] - 3 / count, na.rm = TRUE)

# The autocorrelation time of the slowest coordinate.
slowest_time <- function(view) {
  made_once(view$made, "slowest_time", {
    state <- first_states(view)
    found <- cpp_summarise(state, view$chain$chains, NULL, 1, view$threads)
    max(1, nrow(state) * (found$error / found$sd)^2, na.rm = TRUE)
  })
}

largest_kurtosis <- function(view) {
  made_once(view$made, "largest_kurtosis", {
    state <- standardise(first_states(view), view$threads)
    max(0, nrow(state) * cpp_batch_moments(state, rep(1, nrow(state)))[3, ], na.rm = TRUE)
  })
}

first_states <- function(view) {
  chain <- view$chain
  segments <- shortened_segments(whole_chains(chain), max(tail_tuning$draws, 100 * chain$chains))
  cpp_gather(field_columns(chain, "state"), segments, view$threads)
}
