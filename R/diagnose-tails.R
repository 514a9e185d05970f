# Are the tails too heavy for polynomial terms?

# The order at which the draws' moments seem to end; Inf if the draws are too few to tell.
last_moment <- function(chain, threads) {
  state <- chain$record$state
  if (nrow(state) < tail_draws) return(Inf)
  count <- max(10, min(nrow(state) %/% 500, 200))
  min(cpp_tail_index(state, tail_score(chain), count, threads))
}

# `order` is that of the moments which must be finite.
warn_if_heavy_tailed <- function(view, order) {
  last <- last_moment(view$chain, view$threads)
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
