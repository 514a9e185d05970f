# What the draws say against the assumptions that stages make, whatever f is.

# The violation of one assumption, or NULL.
view_violation <- function(view, assumption) {
  made_once(view$made, assumption, switch(
    assumption,
    vanishing_edges = violation_of_density(view),
    settled = violation_of_settling(view)
  ))
}

# The first violation of any of some assumptions, or NULL.
first_violation <- function(view, assumptions) {
  for (assumption in assumptions) {
    violation <- view_violation(view, assumption)
    if (!is.null(violation)) return(violation)
  }
  NULL
}

# The verdicts so far, to hand on to another view of the same run.
verdicts <- function(view) stored(view$made, stein_assumptions())

violation_of_density <- function(view) {
  chain <- view$chain
  if (leaves_support(chain)) return(support_violation(chain))
  if (!offers(chain, "score")) return(NULL)
  if (!offers(chain, c("moves", "density"))) return(violation_of_identity(view))
  if (!is_smooth(chain$model)) violation_along_moves(chain)
}
