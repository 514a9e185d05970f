# Quantiles of any output, under any control: from the output's law where the control knows it well,
# and else from the controlled share of draws below the plain quantile.

statistic_quantiles <- function(probs) {
  new_statistic(sprintf("q%s", as_percent(probs)), function(task) {
    view <- task$view
    sorted <- sorted_outputs(task$outputs, view)
    cells <- plain_quantiles(view, sorted, probs)
    found <- list(estimate = cells$plain, mcse = cells$plain_mcse)
    laws <- control_laws(task$control, view, task$outputs, matrix(cells$prob, length(probs)), TRUE)
    # The share of draws would have gained about twofold.
    wins <- which(laws$density > 0 & 2 * laws$error^2 < cells$share_error^2)
    found$estimate[wins] <- laws$value[wins]
    found$mcse[wins] <- laws$error[wins] / laws$density[wins] +
      8 * .Machine$double.eps * abs(found$estimate[wins])
    worth <- worth_controlling(task, length(sorted$atoms))
    left <- setdiff(which(cells$output %in% worth), wins)
    if (length(left) > 0 && length(task$control$stages) > 0) {
      shifted <- shifted_quantiles(task, sorted, lapply(cells, `[`, left))
      found$estimate[left] <- shifted$estimate
      found$mcse[left] <- shifted$mcse
    }
    # Putting estimates of rising quantiles in order never takes them further from the truth.
    found$estimate[order(cells$output, cells$prob)] <- found$estimate[order(cells$output,
                                                                            found$estimate)]
    c(found, cells[c("plain", "plain_mcse", "ess")],
      list(pareto_k = bounded_shape, share = pmin(cells$prob, 1 - cells$prob)))
  })
}

as_percent <- function(probs) formatC(100 * probs, digits = 12, format = "fg", width = 1)

# For each `prob` of each `output`: the `plain` quantile and its `plain_mcse`, a `threshold` near
# it, and the `share_error` and `ess` of the plain share of draws below that.
plain_quantiles <- function(view, sorted, probs) {
  cells <- list(output = rep(seq_along(sorted$atoms), each = length(probs)),
                prob = rep(probs, length(sorted$atoms)))
  cells$plain <- cells$threshold <- sorted_quantiles(sorted, view$weight, cells$output, cells$prob)
  for (output in which(sorted$atoms)) {
    own <- cells$output == output
    cells$threshold[own] <- nearest_edge(sorted$values[sorted$order[, output], output],
                                         cells$plain[own], probs)
  }
  indicators <- cpp_indicators(sorted$values, cells$output, cells$threshold, view$threads)
  below <- summarise_draws(indicators, view, indicators = TRUE, batched = FALSE)
  cells$ess <- below$ess
  # No share is known better than to one draw.
  cells$share_error <- pmax(below$error, 1 / nrow(sorted$values))
  cells$plain_mcse <- quantile_error(view, sorted, cells$output, cells$prob, cells$share_error)
  cells
}

# Within an atom, the level is compared with whichever end of the atom's share is nearer.
nearest_edge <- function(values, quantiles, probs) {
  before <- findInterval(quantiles, values, left.open = TRUE)
  middle <- (before + findInterval(quantiles, values)) / 2
  ifelse(before > 0 & probs * length(values) < middle, values[pmax(before, 1)], quantiles)
}

# The standard error of quantiles, from the `error` of the share of draws below them. `window` is
# the error over which the slope is measured.
quantile_error <- function(view, sorted, columns, levels, error, window = error, nearest = FALSE) {
  low <- pmax(levels - 1.96 * window, 0)
  high <- pmin(levels + 1.96 * window, 1)
  at <- function(levels) sorted_quantiles(sorted, view$weight, columns, levels, nearest)
  ifelse(high > low, error * (at(high) - at(low)) / (high - low), 0)
}

# The control corrects the share of draws below each threshold, and the quantile is read from the
# draws at a level that is shifted as much.
shifted_quantiles <- function(task, sorted, cells) {
  view <- task$view
  shares <- derived_means(task, of = cells$output, function(values) {
    below <- cpp_indicators(values, cells$output, cells$threshold, view$threads)
    `colnames<-`(below, colnames(values)[cells$output])
  })
  shift <- shares$plain - shares$estimate
  # The draws between the two levels have had no control.
  per_draw <- cells$share_error^2 / (cells$prob * (1 - cells$prob))
  error <- sqrt(shares$mcse^2 + pmin(abs(shift) * per_draw / 2, cells$share_error^2 / 4) +
                  draw_count(view$chain)^-2)
  if (!has_step_bias(view$chain)) {
    shift[error >= cells$share_error] <- 0
    error <- pmin(error, cells$share_error)
  }
  # The outermost draws say little, so a level stays clear of them.
  levels <- cells$prob + pmin(pmax(shift, -0.75 * cells$prob), 0.75 * (1 - cells$prob))
  atoms <- sorted$atoms[cells$output]
  list(estimate = sorted_quantiles(sorted, view$weight, cells$output, levels, atoms),
       mcse = quantile_error(view, sorted, cells$output, levels, error,
                             ifelse(atoms, error, cells$share_error), atoms))
}
