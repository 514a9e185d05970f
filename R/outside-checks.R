# What as_chain() checks of draws from elsewhere.

# The density of the remaining coordinates is the one that Stein's identity speaks of.
drop_dependent <- function(chain) {
  view <- new_view(chain, default_threads())
  kept <- which(state_moments(view)[2, ] > 0)
  if (length(kept) == 0) bad_argument("`draws` never move: every variable is constant.")
  if (can_whiten(chain)) kept <- independent_columns(draw_correlation(view))
  if (length(kept) == chain_dim(chain)) return(chain)
  inform("dependent", "Controls will not use %s: constant, or a linear function of other
          variables.", quoted(chain$coordinates[-kept]))
  chain$variables <- user_draws(chain)
  chain$record <- lapply(chain$record[c("state", "score")], function(x) x[, kept, drop = FALSE])
  chain$offers <- setdiff(chain$offers, "density")
  chain$coordinates <- chain$coordinates[kept]
  chain
}
