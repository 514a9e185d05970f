# The checks that the records of a fit call for.

warn_of_findings <- function(found) {
  chain <- found$view$chain
  assumed <- all_assumptions(found$records)
  order <- max(0, c(second_moments = 2, fourth_moments = 4)[assumed], na.rm = TRUE)
  if ("vanishing_edges" %in% assumed) warn_if_outside(chain)
  if (order > 0) warn_if_heavy_tailed(chain, order, found$view$threads)
  if (has_step_bias(chain)) warn_of_step_bias(found)
  if (offers(chain, "draws")) warn_of_mixing(found, polynomial = order == 4)
}

# An exact fit is right whatever the chains did, provided that the mean exists. But polynomials also
# fit a chain exactly as it runs away from an improper target, so gross disagreement still warns.
warn_of_mixing <- function(found, polynomial) {
  exact <- all(fits_exactly(found))
  if (exact && !polynomial) return(invisible())
  view <- found$view
  rhat <- stats::setNames(found$rhat, found$outputs$names)
  if (!is.null(found$outputs$f)) {
    of_draws <- rank_rhat(user_draws(view$chain, view$threads), view$chain$chains, view$threads)
    rhat <- c(rhat, stats::setNames(of_draws, view$chain$names))
  }
  warn_if_disagreeing(rhat, view$chain$chains, if (exact) 1.5 else 1.1)
}
