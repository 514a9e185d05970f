# The checks that need only the draws, or their weights.

rank_rhat <- function(values, chains, threads) {
  n <- nrow(values) / chains
  thin <- max(1, min(floor(nrow(values) / 20000), floor(n / 500)))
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

# The order at which the draws' moments seem to end; Inf if the draws are too few to tell.
last_moment <- function(chain, threads) {
  state <- chain$record$state
  if (nrow(state) < 2000) return(Inf)
  count <- max(10, min(nrow(state) %/% 500, 200))
  min(cpp_tail_index(state, tail_score(chain), count, threads))
}

# `order` is that of the moments which must be finite.
warn_if_heavy_tailed <- function(chain, order, threads) {
  last <- last_moment(chain, threads)
  if (last < order) {
    warn("heavy_tails", "The draws have heavy tails (moments seem to end near order %.1f), which
          makes polynomial terms unsafe. Check that the mean exists, and compare with cv_none().",
         last)
  }
}

# The score, or for a diffusion what it would be in one dimension; NULL if there is neither.
tail_score <- function(chain) {
  record <- chain$record
  if (!offers(chain, "drift")) return(record$score)
  dim <- chain_dim(chain)
  noise <- rowSums(array(record$diffusion^2, c(dim(record$state), ncol(record$diffusion) / dim)),
                   dims = 2)
  ifelse(noise > 0, 2 * record$drift / noise, 0)
}
