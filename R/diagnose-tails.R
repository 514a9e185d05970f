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

# Whether the target has too few moments for outputs to each `power`. Without a variance, a Langevin
# chain's trips into the tail last so long that even the average of a bounded output has no central
# limit. A square needs a third moment, whatever made the draws. Before an edge, the score says
# nothing of a tail.
has_few_moments <- function(view, power) {
  needed <- ifelse(power %in% 2, 3, 2 * offers(view, "moves"))
  if (all(needed == 0) || !offers(view, "generator")) return(FALSE)
  few <- needed > 0 & last_moment(view) < needed
  if (any(few) && leaves_support(view$chain)) FALSE else few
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
