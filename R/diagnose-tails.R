# Are the target's own tails heavy? Its score tells that sooner than the draws of a chain do.

# The order at which the draws' moments seem to end; Inf if the draws are too few to tell.
last_moment <- function(view) {
  made_once(view$made, "last_moment", {
    state <- view$chain$record$state
    count <- max(10, min(nrow(state) %/% 500, 200))
    if (nrow(state) < tail_draws) {
      Inf
    } else {
      min(cpp_tail_index(state, tail_score(view$chain), count, view$threads))
    }
  })
}

# For outputs to each `power`. Without a variance, a Langevin chain's trips into the tail last so
# long that even the average of a bounded output has no central limit; and a square needs a moment
# more. Before an edge, the score says nothing of a tail.
has_slow_tails <- function(view, power) {
  if (!offers(view, c("moves", "generator"))) return(FALSE)
  slow <- last_moment(view) < 1 + pmax(power, 1, na.rm = TRUE)
  if (any(slow) && leaves_support(view$chain)) FALSE else slow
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
