# Finding, from its values alone, the direction a of an output that is a monotone function of an
# index u = a'x. It then shares u's quantiles. src/marginal/link.h checks every direction on all the
# draws.

# Beyond this many dimensions only linear outputs and single coordinates are recognised.
most_curved_dim <- 150

# A column per output, on the whitened axes; NA where none is found.
index_directions <- function(outputs, view) {
  sorted <- sorted_outputs(outputs, view)
  linear <- if (can_whiten(view$chain)) linear_directions(outputs, view)
  directions <- matrix(NA_real_, chain_dim(view$chain), ncol(sorted$values))
  known <- which(linear$exact & !sorted$atoms)
  directions[, known] <- linear$directions[, known]
  for (output in setdiff(which(!sorted$atoms), known)) {
    rows <- distinct_rows(sorted, output)
    found <- coordinate_direction(view, rows) %||%
      curved_direction(view, rows, sorted$values[rows, output])
    if (!is.null(found)) directions[, output] <- transposed_times(whitened_axes(view)$score_map,
                                                                  cbind(found))
  }
  directions
}

# The `directions` of the outputs' regressions on the whitened axes, and which of them are `exact`.
linear_directions <- function(outputs, view) {
  made_once(outputs$made, "linear", {
    values <- output_values(outputs, view)
    points <- axes_columns(whitened_axes(view), view)$points
    standard <- matrix_columns(standardise(values, view$threads), view)
    sums <- fold_sums(view, NULL, join_columns(ones(), points, standard), chain_dim(view$chain) + 1,
                      weight = NULL)$sums
    sums <- rowSums(sums, dims = 2)
    fit <- solve_leading(sums)
    explained <- colSums(fit * sums[, -seq_len(nrow(fit)), drop = FALSE]) / nrow(values)
    list(directions = fit[-1, , drop = FALSE], exact = explained > 1 - 1e-10)
  })
}

# Some `directions` on the model's axes, a row each.
on_model_axes <- function(view, directions) {
  of_state <- times_scale(t(directions), scale_transpose(whitened_axes(view)$map))
  times_scale(of_state, model_axes(view)$score_map)
}

# These two take the `rows` of an output's distinct values, in rising order.

# Among draws that are neighbours in the output, none of the model's other coordinates keeps its
# order by chance.
coordinate_direction <- function(view, rows) {
  scale <- view$chain$whitening$scale %||% rep(1, chain_dim(view$chain))
  states <- record_rows(view$chain, "state", rows[length(rows) %/% 2 + -12:12])
  steps <- times_scale(diff(states), scale_transpose(scale))
  found <- which(abs(colSums(sign(steps))) >= 18 & abs(colSums(steps)) > 0.9 * colSums(abs(steps)))
  if (length(found) == 0) return(NULL)
  transposed_times(scale, cbind(as.numeric(seq_len(ncol(steps)) == found[1])))
}

# Over five neighbours in the output, a fourth divided difference wipes out any smooth function of
# it. So the same combination of their states is orthogonal to a.
curved_direction <- function(view, rows, values) {
  dim <- chain_dim(view$chain)
  count <- 2 * dim + 20
  if (dim == 1 || dim > most_curved_dim || length(rows) < count) return(NULL)
  firsts <- round(seq(0.1 * length(rows), 0.9 * length(rows) - 4, length.out = count))
  places <- outer(firsts, 0:4, "+")
  values <- matrix(values[places], count)
  values <- (values - values[, 1]) / (values[, 5] - values[, 1])
  weights <- vapply(1:5, function(k) {
    1 / Reduce(`*`, lapply((1:5)[-k], function(other) values[, k] - values[, other]))
  }, values[, 1])
  weights <- weights / sqrt(rowSums(weights^2))
  if (!all(is.finite(weights))) return(NULL)
  spread <- state_spread(view)
  flat <- rowsum(c(weights) * record_rows(view$chain, "state", rows[places]), c(row(places)))
  svd(times_scale(flat, 1 / spread), nu = 0)$v[, dim] / spread
}
