# Quantiles of any output, under any control. The control corrects the share of draws below the
# plain quantile, and the quantile is then read from the draws at a level that is shifted as much.

# A function from levels to the quantiles of a sorted output. With equal weights it is quantile()'s
# default, which an output with atoms gives up for values that it takes.
quantile_function <- function(sorted, weight, atoms = FALSE) {
  values <- sorted$values
  if (!is.null(weight)) {
    weight <- weight[sorted$order]
    values <- values[weight > 0]
    weight <- weight[weight > 0]
  }
  count <- length(values)
  reached <- if (!is.null(weight)) cumsum(weight)
  function(levels) {
    levels <- pmin(pmax(levels, 0), 1)
    place <- if (is.null(weight) || count == 1) {
      1 + levels * (count - 1)
    } else {
      middles <- reached - weight / 2
      stats::approx(middles, seq_len(count), middles[1] + levels * (middles[count] - middles[1]),
                    rule = 2, ties = "ordered")$y
    }
    if (atoms) return(values[round(place)])
    low <- values[floor(place)]
    low + (place - floor(place)) * (values[ceiling(place)] - low)
  }
}

# The standard error of quantiles, from that of the share of draws below them. `window` is the
# error over which the slope is measured.
quantile_error <- function(quantile_at, levels, error, window = error) {
  ends <- cbind(pmax(levels - 1.96 * window, 0), pmin(levels + 1.96 * window, 1))
  width <- ends[, 2] - ends[, 1]
  ifelse(width > 0, error * (quantile_at(ends[, 2]) - quantile_at(ends[, 1])) / width, 0)
}

# For one output: the `plain` quantiles and their `plain_mcse`, and for a control the `threshold`
# near each, and the `share_error` of the plain share of draws below that.
plain_quantiles <- function(view, values, sorted, probs) {
  quantile_at <- quantile_function(sorted, view$weight)
  plain <- quantile_at(probs)
  threshold <- nearest_edge(sorted, plain, probs)
  below <- cpp_summarise(cpp_indicators(values, threshold), view$chain$chains, view$weight, 1,
                         view$threads)
  # No share is known better than to one draw.
  error <- pmax(below$error, 1 / length(values))
  list(plain = plain, plain_mcse = quantile_error(quantile_at, probs, error),
       threshold = threshold, share_error = error)
}

# Within an atom, the level is compared with whichever end of the atom's share is nearer.
nearest_edge <- function(sorted, quantiles, probs) {
  values <- sorted$values
  before <- findInterval(quantiles, values, left.open = TRUE)
  middle <- (before + findInterval(quantiles, values)) / 2
  ifelse(before > 0 & probs * length(values) < middle, values[pmax(before, 1)], quantiles)
}

# `cells` is a list with an entry per quantile: its `output`, `prob`, and from plain_quantiles() its
# `threshold` and `share_error`. `values` are f's.
statistic_quantile <- function(cells, values) {
  new_statistic("statistic_quantile", cells = cells, values = values)
}

#' @export
statistic_outputs.statistic_quantile <- function(statistic, f) {
  cells <- statistic$cells
  new_outputs(f, derive = function(values) {
    (values[, cells$output, drop = FALSE] <= rep(cells$threshold, each = nrow(values))) + 0
  })
}

#' @export
finish_statistic.statistic_quantile <- function(statistic, found) {
  shares <- finish_statistic(statistic_mean(), found)
  cells <- statistic$cells
  view <- found$view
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
  shift <- pmin(pmax(shift, -0.75 * cells$prob), 0.75 * (1 - cells$prob))
  estimate <- mcse <- numeric(length(shift))
  for (own in split(seq_along(shift), cells$output)) {
    sorted <- sorted_output(statistic$values[, cells$output[own[1]]])
    atoms <- has_atoms(view, sorted)
    quantile_at <- quantile_function(sorted, view$weight, atoms)
    levels <- cells$prob[own] + shift[own]
    estimate[own] <- quantile_at(levels)
    window <- if (atoms) error[own] else cells$share_error[own]
    mcse[own] <- quantile_error(quantile_at, levels, error[own], window)
  }
  list(estimate = estimate, mcse = mcse)
}

# The `estimate` and `mcse` of one output's quantiles from its marginal law. NA where it has none,
# or where that does not beat the plain share's `share_error` by the `gain` that other controls
# give.
marginal_quantiles <- function(view, sorted, probs, share_error) {
  result <- list(estimate = NA * probs, mcse = NA * probs)
  found <- output_law(view, sorted)
  u <- if (!is.null(found)) cpp_law_quantiles(found$law, probs)
  inside <- which(is.finite(u))
  if (length(inside) == 0) return(result)
  u <- u[inside]
  shares <- law_probabilities(found$law, u, toward_target(view))
  link <- found$index$link
  error <- sqrt((shares$error / shares$density)^2 + found$index$misfit^2) * link(u, deriv = 1)
  wins <- which(shares$density > 0 & error > 0 &
                  auto_tuning$threshold$least_gain * shares$error^2 < share_error[inside]^2)
  estimate <- pmin(pmax(link(u), sorted$values[1]), sorted$values[length(sorted$values)])
  result$estimate[inside[wins]] <- estimate[wins]
  result$mcse[inside[wins]] <- (error + 8 * .Machine$double.eps * abs(estimate))[wins]
  result
}
