# Have the chains settled? Stein and Poisson terms have mean zero only at stationarity, and an exact
# fit does not show it: polynomials fit a chain just as well while it runs away.

settling_tuning <- list(
  # Above this R-hat the chains are plainly apart; short sound runs stay below it. So gross a
  # disagreement shows in a few draws.
  rhat = 1.5, draws = 600,
  # At stationarity a diffusion's drift pulls each coordinate back by as much as its noise spreads
  # it. Below this share of that pull, the path is still spreading.
  least_pull = 0.25
)

violation_of_settling <- function(view) {
  chain <- view$chain
  if (!offers(chain, "draws")) return(NULL)
  rhat <- thinned_rhat(view)
  if (offers(chain, "drift")) {
    astray <- rhat > settling_tuning$rhat | inward_pull(view) < settling_tuning$least_pull
    if (!any(astray)) return(NULL)
    return(new_violation("settled", "not_stationary", "The paths of %s do not settle: the diffusion
                         may have no stationary law, and then no mean to estimate. If it has one,
                         raise `burn_in` and `n`.", quoted(chain$names[astray])))
  }
  if (max(rhat) <= settling_tuning$rhat) return(NULL)
  names(rhat) <- chain$coordinates %||% chain$names
  new_violation("settled", "rhat", "%s",
                disagreement_words(rhat, chain$chains, settling_tuning$rhat))
}

thinned_rhat <- function(view) {
  chain <- view$chain
  rows <- thinned_rows(chain, settling_tuning$draws)
  draws <- from_working(chain$whitening, t(record_rows(chain, "state", rows)))
  rank_rhat(t(draws), chain$chains, view$threads)
}

# For each coordinate, -2 cov(x, drift) over the variance of its noise; 1 where it has none.
inward_pull <- function(view) {
  record <- view$chain$record
  dim <- chain_dim(view$chain)
  rows <- evenly(nrow(record$state), probe_draws)
  centred <- t(record$state[rows, , drop = FALSE]) - state_moments(view)[1, ]
  noise <- rowSums(matrix(colMeans(record$diffusion[rows, , drop = FALSE]^2), dim))
  pull <- -2 * rowMeans(centred * t(record$drift[rows, , drop = FALSE])) / noise
  ifelse(noise > 0 & !is.nan(pull), pull, 1)
}

rank_rhat <- function(values, chains, threads) {
  n <- nrow(values) / chains
  thin <- max(1, min(floor(nrow(values) / probe_draws), floor(n / 500)))
  draws <- 2 * (n %/% thin %/% 2) * chains
  lower <- stats::qnorm((seq(1, (draws + 1) / 2, by = 0.5) - 3 / 8) / (draws + 1 / 4))
  cpp_rhat(values, chains, thin, c(lower, -rev(lower)[-1]), threads)
}

# `rhat` has names.
disagreement_words <- function(rhat, chains, limit) {
  sprintf("R-hat is up to %.3g for the raw draws of %s: %s, so the intervals cannot be trusted. %s",
          max(rhat), quoted(unique(names(rhat)[rhat > limit])),
          if (chains > 1) "the chains disagree" else "the chain's halves disagree",
          "Run longer, or look for separate modes.")
}
