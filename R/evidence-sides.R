# The two means of evidence-bridge.R. A "side" holds, for each of its points:
#   own, mirrored   log(p / q) there and at its mirror image, and `averaged` for the mean of the two
#   log_s           the log of the draws' share, and `log_rest` that of the Gaussian points'
#   weight          with mean one

# `points` are in the Gaussian's standard coordinates. A NULL `weight` is that of its own points.
new_side <- function(bridge, points, heights, weight = NULL) {
  shift <- bridge$log_volume + rowSums(points^2) / 2
  own <- heights + shift
  mirrored <- log_densities(bridge$target, -points, bridge$threads) + shift
  log_weight <- stretch_log_weights(points)
  log_odds <- log_weight + log(bridge$effective_draws / (evidence_tuning$sets * bridge$each))
  log_rest <- -log1p(exp(log_odds))
  weight <- weight %||% exp(log_weight)
  list(own = own, mirrored = mirrored, averaged = log_sum_exp(own, mirrored) - log(2),
       log_s = log_odds + log_rest, log_rest = log_rest, weight = weight / mean(weight))
}

posterior_side <- function(bridge, view) {
  recorded <- function(field) gather_all(field_columns(view$chain, field), view)
  new_side(bridge, standard_points(bridge$gaussian, recorded("state")),
           drop(recorded("log_density")),
           toward_target(view)$weight %||% rep(1, draw_count(view$chain)))
}

# The draws decide the points, so that a chain always gives the same evidence. Their last digits,
# which depend on how they were read, do not.
gaussian_side <- function(bridge, chain) {
  key <- signif(record_rows(chain, "state", evenly(draw_count(chain), 10)), 4)
  points <- stretched_points(key, evidence_tuning$sets, bridge$each, chain_dim(chain))
  new_side(bridge, points, log_densities(bridge$target, points, bridge$threads))
}

# The logs of h and of h r, with `level` the log of c.

log_posterior_integrand <- function(side, level) {
  -log_sum_exp(side$log_rest, side$log_s + side$averaged - level)
}

log_gaussian_integrand <- function(side, level) {
  -log_sum_exp(side$log_s, side$log_rest + level - side$averaged)
}

# These two give the `log_mean`, its `error`, and the `parts` that the points contribute to it.

# No control is used here, so a jump or an edge of the density cannot make it wrong.
gaussian_mean <- function(side, level) {
  logs <- log_gaussian_integrand(side, level)
  log_mean <- log_mean_exp(logs, side$weight)
  parts <- exp(logs + log(side$weight) - log_mean)
  sets <- evidence_tuning$sets
  # Each set is a chain of one draw, since the sets are independent.
  misses <- cbind(colMeans(matrix(parts - side$weight, ncol = sets)))
  list(log_mean = log_mean, error = summarise_series(misses, sets, NULL, 1, 1)$error, parts = parts)
}

# The default control takes longer than all the rest, so it runs only where the plain error is above
# the `wanted_error`. ULA's path weights are always needed.
posterior_mean <- function(side, level, view, wanted_error) {
  logs <- log_posterior_integrand(side, level)
  unit <- log_mean_exp(logs, side$weight)
  values <- cbind(bridge = exp(logs - unit))
  # Checks of rounding errors would only raise false alarms.
  if (diff(range(values)) < sqrt(exact_share)) values[] <- 1
  plain_error <- summarise_draws(values, reweighted(view, side$weight))$error
  control <- if (plain_error > wanted_error) cv_auto() else auto_control("path_weights")
  result <- estimate(view, known_outputs(values), list(statistic_mean()), control)
  label <- join_labels(warn_of_findings(result$found)$records, 1)
  mean <- result$table
  list(log_mean = unit + log(mean$estimate), error = mean$mcse / mean$estimate,
       parts = drop(values) * side$weight, chosen = if (label == "") "plain average" else label)
}
