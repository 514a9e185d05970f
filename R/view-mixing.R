# How fast the chains mix.

# The longest autocorrelation time among the columns of `values`.
autocorrelation_time <- function(values, chains, threads) {
  found <- cpp_summarise(values, chains, NULL, nrow(values), numeric(ncol(values)), 1,
                         threads)$table
  max(1, nrow(values) * (found[3, ] / found[2, ])^2, na.rm = TRUE)
}

# That of the coordinates, from the start of each chain.
slowest_time <- function(view) {
  made_once(view$made, "slowest_time", {
    chain <- view$chain
    spread <- state_spread(view)
    standard <- cpp_mapped_columns(field_columns(chain, "state"), 1 / spread,
                                   -state_moments(view)[1, ] / spread)
    segments <- shortened_segments(whole_chains(chain), max(probe_draws, 100 * chain$chains))
    autocorrelation_time(cpp_gather(standard, segments, view$threads), chain$chains, view$threads)
  })
}

# Chains with a longer one make few trips into their tails, and keep out of a funnel's neck.
slow_time <- 50

effective_draws <- function(view) draw_count(view$chain) / slowest_time(view)
