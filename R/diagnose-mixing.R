# Have the chains seen enough of the target for a standard error?

mixing_tuning <- list(
  rhat = 1.1,
  # At a neck, the outermost share of a scale's draws have squared scores this many times the usual,
  # and yet the density pulls them back by less than this, in standard deviations.
  end_share = 0.05, steepness = 6, pull = 2.8
)

output_rhat <- function(outputs, view) {
  made_once(outputs$made, "rhat", {
    values <- output_values(outputs, view)
    stats::setNames(rank_rhat(values, view$chain$chains, view$threads), colnames(values))
  })
}

# On settled chains an exact fit is right, however slowly they mix.
warn_of_mixing <- function(found) {
  if (all(fits_exactly(found))) return(invisible())
  view <- found$view
  rhat <- output_rhat(found$outputs, view)
  if (!is.null(found$outputs$f)) {
    rhat <- c(rhat, made_once(view$made, "rhat", output_rhat(new_outputs(NULL), view)))
  }
  if (max(rhat) > mixing_tuning$rhat) {
    warn("rhat", "%s", disagreement_words(rhat, view$chain$chains, mixing_tuning$rhat))
  } else if (stops_at_neck(view)) {
    warn("funnel", "The chains mix slowly and stop at the neck of a funnel, so they may miss part of
          the posterior, and `mcse` does not count that. Use the model's non-centred form.")
  }
}

# All chains keep out of a funnel's neck alike, so they can agree and still be wrong. Their draws
# then end where the ground gets too steep for the step, and not where the density runs out.
stops_at_neck <- function(view) {
  tuning <- mixing_tuning
  # A mixed model's own coordinates leave no funnel among its effects.
  own <- effect_count(view$chain) > 0
  if (own || slowest_time(view) < slow_time || !has_hyperparameters(view)) return(FALSE)
  parts <- scaled_draws(view)
  scale <- view_hyperparameters(view)$scales[1]
  square <- rowSums(parts$scores^2)
  rising <- order(parts$points[, scale])
  any(vapply(list(rising, rev(rising)), function(rows) {
    end <- utils::head(rows, tuning$end_share * length(rows))
    mean(square[end]) > tuning$steepness * stats::median(square) &&
      abs(mean(parts$scores[end, scale])) < tuning$pull
  }, TRUE))
}
