# What speaks against the bridge's control, or against the bridge itself.

violation_of_bridge <- function(view) {
  first_violation(view, stein_assumptions()) %||% if (last_moment(view) < 4) {
    new_violation("fourth_moments", "heavy_tails", "The draws have heavy tails, which chains explore
              slowly, so `mcse` may be too small. Run longer, or transform the variable.")
  }
}

# The Gaussian's points can find an edge that no move of the chain met.
violation_of_support <- function(points) {
  outside <- (points$own == -Inf) + (points$mirrored == -Inf)
  if (mean(outside * points$weight) / 2 < evidence_tuning$least_outside) return(NULL)
  new_violation("vanishing_edges", "support", "The log density was not finite at %s near the
                draws: the support has an edge. Give the model its bounds `lower` and `upper`.",
                plural(sum(outside), "point"))
}

rests_on_few <- function(mean) {
  mean$error > evidence_tuning$most_error || weights_dominate(mean$parts)
}

# Where p / q is higher than at any draw, p should have about one draw's share of its mass. The
# Gaussian's points measure that share.
misses_mass <- function(draws, points, log_integral, effective_draws) {
  ratios <- c(points$own, points$mirrored)
  beyond <- ratios > max(draws$own) + 1e-6
  share <- sum(exp(ratios + log(points$weight) - log_integral)[beyond]) / length(ratios)
  most <- evidence_tuning$most_missed
  share > most[["share"]] + most[["draws"]] / effective_draws
}

warn_of_bridge <- function(violation, rests_on_few, misses_mass) {
  if (!is.null(violation)) {
    warn(violation$class, "%s The evidence uses no control.", violation$words)
  }
  if (rests_on_few) {
    warn("overlap", "The posterior and the Gaussian fitted to it hardly overlap, so neither the
          evidence nor its `mcse` can be trusted. Take far more draws, or a parametrisation that is
          nearer to a Gaussian: non-centred where the groups have few data, and centred where they
          have many.")
  } else if (misses_mass) {
    warn("missed_mass", "The density has much mass where the chains never went, so the evidence may
          be too low. Look for another mode or a long tail, and start chains there.")
  }
}
