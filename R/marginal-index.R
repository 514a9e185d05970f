# Recognising, from its values alone, an output that is a monotone function of u = a'x for the state
# x. It then shares u's quantiles.

index_tuning <- list(
  # Beyond this many dimensions only single coordinates are tried.
  most_dim = 150,
  # How far from such a function the output may be, in standard deviations of u. What is left is
  # added to the standard error.
  most_misfit = 1e-3,
  # With fewer distinct values than this share of the distinct draws, it has atoms.
  least_distinct = 0.9, least_values = 30,
  # The function is interpolated between this many draws.
  nodes = 150
)

# An "index" has the `direction` a, scaled so that u has sd 1 and rises with the output; the
# `origin` that gives u mean 0; the `misfit`; and the `link` from u to the output, as a function
# that takes `deriv`. `sorted` is from sorted_output(). NULL if there is none.
find_index <- function(view, sorted) {
  if (has_atoms(view, sorted)) return(NULL)
  linear <- linear_index(view, sorted)
  if (!is.null(linear)) return(linear)
  for (guess in list(coordinate_direction, curved_direction)) {
    direction <- guess(view, sorted)
    index <- if (!is.null(direction)) index_along(direction, view, sorted)
    if (!is.null(index)) return(index)
  }
  NULL
}

# The `order` of an output's draws, its `values` in that order, and the ranks of its `distinct`
# ones.
sorted_output <- function(values) {
  order <- order(values, method = "radix")
  values <- values[order]
  list(order = order, values = values, distinct = cpp_distinct_places(values))
}

has_atoms <- function(view, sorted) {
  moves <- made_once(view$made, "distinct_draws", {
    length(cpp_distinct_places(gather_all(field_columns(view$chain, "state", 1), view)))
  })
  length(sorted$distinct) < max(index_tuning$least_distinct * moves, index_tuning$least_values)
}

# The states at which the output has its `places`-th distinct values.
states_at <- function(view, sorted, places, coordinates = TRUE) {
  record_rows(view$chain, "state", sorted$order[sorted$distinct[places]], coordinates)
}

# Among draws that are neighbours in the output, no other coordinate keeps its order by chance.
coordinate_direction <- function(view, sorted) {
  steps <- diff(states_at(view, sorted, length(sorted$distinct) %/% 2 + -12:12))
  found <- which(abs(colSums(sign(steps))) >= 18 & abs(colSums(steps)) > 0.9 * colSums(abs(steps)))
  if (length(found) > 0) replace(numeric(ncol(steps)), found[1], 1)
}

# Enough of the distinct values to solve for a direction and check it; NULL if there are too few.
solving_places <- function(view, sorted) {
  dim <- chain_dim(view$chain)
  count <- length(sorted$distinct)
  if (dim <= index_tuning$most_dim && count >= 2 * dim + 20) evenly(count, 2 * dim + 20)
}

# The least-squares coefficients, with 0 for dependent columns, and the root mean square `left`.
least_squares <- function(x, y) {
  fit <- stats::.lm.fit(x, y, tol = 1e-12)
  fit$coefficients[-seq_len(fit$rank)] <- 0
  list(coefficients = fit$coefficients[order(fit$pivot)], left = sqrt(mean(fit$residuals^2)))
}

# Of the output, less its value at the first of the `places` and over its `range`, on the states
# less theirs.
linear_fit <- function(view, sorted, places) {
  x <- states_at(view, sorted, places)
  y <- sorted$values[sorted$distinct[places]]
  range <- y[length(y)] - y[1]
  fit <- least_squares(x - rep(x[1, ], each = nrow(x)), (y - y[1]) / range)
  c(fit, list(range = range, first = x[1, ]))
}

linear_index <- function(view, sorted) {
  # In many dimensions a single coordinate is quicker to find.
  if (chain_dim(view$chain) > 20 && !is.null(coordinate_direction(view, sorted))) return(NULL)
  places <- solving_places(view, sorted)
  fit <- if (!is.null(places)) linear_fit(view, sorted, places)
  if (!isTRUE(fit$left < 1e-10)) return(NULL)
  scales <- column_scales(matrix(sorted$values), 1)
  direction <- fit$coefficients * (fit$range / scales$scale)
  direction[abs(direction) * state_moments(view)[2, ] < 1e-11] <- 0
  origin <- sum(direction * fit$first) - (sorted$values[1] - scales$centre) / scales$scale
  link <- function(u, deriv = 0) {
    if (deriv == 0) scales$centre + scales$scale * u else rep(scales$scale, length(u))
  }
  list(direction = direction, origin = origin, misfit = 10 * fit$left, link = link)
}

# Over five neighbours in the output, a fourth divided difference wipes out any smooth function of
# it. So the same combination of their states is orthogonal to a.
curved_direction <- function(view, sorted) {
  places <- solving_places(view, sorted)
  count <- length(sorted$distinct)
  if (is.null(places) || chain_dim(view$chain) == 1) return(NULL)
  firsts <- round(seq(0.1 * count, 0.9 * count - 4, length.out = length(places)))
  values <- matrix(sorted$values[sorted$distinct[outer(firsts, 0:4, "+")]], ncol = 5)
  values <- (values - values[, 1]) / (values[, 5] - values[, 1])
  weights <- vapply(1:5, function(k) {
    1 / Reduce(`*`, lapply((1:5)[-k], function(other) values[, k] - values[, other]))
  }, values[, 1])
  weights <- weights / sqrt(rowSums(weights^2))
  if (!all(is.finite(weights))) return(NULL)
  flat <- Reduce(`+`, lapply(1:5, function(k) {
    weights[, k] * states_at(view, sorted, firsts + k - 1)
  }))
  rough <- linear_fit(view, sorted, places)$coefficients
  pivot <- which.max(abs(rough) * state_moments(view)[2, ])
  fit <- least_squares(flat[, -pivot, drop = FALSE], flat[, pivot])
  append(-fit$coefficients, 1, pivot - 1)
}

# NULL unless the output is close to a monotone function along `direction`.
index_along <- function(direction, view, sorted) {
  count <- length(sorted$distinct)
  used <- which(direction != 0)
  along <- function(places) drop(states_at(view, sorted, places, used) %*% direction[used])
  checked <- evenly(count, 400)
  u <- along(checked)
  scale <- stats::sd(u[-c(1, length(u))]) * sign(u[length(u)] - u[1])
  if (!isTRUE(scale != 0)) return(NULL)
  origin <- mean(u) / scale
  on_u <- function(places) along(places) / scale - origin

  reach <- -stats::qnorm(0.5 / count)
  levels <- stats::pnorm(seq(-reach, reach, length.out = index_tuning$nodes))
  nodes <- unique(ceiling(count * levels))
  link <- monotone_link(on_u(nodes), sorted$values[sorted$distinct[nodes]])
  if (is.null(link)) return(NULL)
  checked <- setdiff(checked, nodes)
  u <- on_u(checked)
  gaps <- (link(u) - sorted$values[sorted$distinct[checked]]) / link(u, deriv = 1)
  misfit <- stats::quantile(abs(replace(gaps, is.na(gaps), Inf)), 0.9, names = FALSE)
  if (!isTRUE(misfit < index_tuning$most_misfit)) return(NULL)
  list(direction = direction / scale, origin = origin, misfit = misfit, link = link)
}

# NULL unless u rises with the values. Nodes that crowd would pass their rounding on to the slope.
monotone_link <- function(u, values) {
  if (is.unsorted(u + index_tuning$most_misfit * seq_along(u))) return(NULL)
  apart <- c(TRUE, diff(cummax(u)) > 0.005)
  if (sum(apart) >= 4) stats::splinefun(u[apart], values[apart], method = "fmm")
}

# u at every draw, as columns.
index_columns <- function(index, view) {
  used <- which(index$direction != 0)
  cpp_mapped_columns(field_columns(view$chain, "state", used), matrix(index$direction[used]),
                     -index$origin)
}

# The u at which the link has some values, by Newton's method from a grid over the `ends`.
index_at <- function(index, values, ends) {
  grid <- seq(ends[1], ends[2], length.out = 2000)
  u <- stats::approx(cummax(index$link(grid)), grid, values, rule = 2, ties = "ordered")$y
  width <- grid[2] - grid[1]
  for (step in 1:3) {
    change <- (values - index$link(u)) / index$link(u, deriv = 1)
    u <- u + ifelse(is.finite(change), pmin(pmax(change, -width), width), 0)
  }
  u
}
