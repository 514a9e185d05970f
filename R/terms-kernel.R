# The kernel algebra behind cv_cf() and cv_secf().

# The `rows` at which each distinct draw first occurs, and each draw's `index` among them.
distinct_draws <- function(view) {
  state <- gather_all(field_columns(view$chain, "state"), view)
  first <- rep(1, nrow(state))
  for (j in seq_len(ncol(state))) {
    key <- complex(real = first, imaginary = state[, j])
    first <- match(key, key)
    if (all(first == seq_along(first))) break
  }
  rows <- which(first == seq_along(first))
  list(rows = rows, index = match(first, rows))
}

point_columns <- function(chain) {
  join_columns(field_columns(chain, "state"), field_columns(chain, "score"))
}

# The `points`, `trend`, `values` and `fold` of some draws.
kernel_data <- function(view, residuals, polynomial, rows) {
  at_rows <- function(columns) cpp_gather(columns, draw_segments(view$chain, rows), view$threads)
  trend <- join_columns(ones(), if (!is.null(polynomial)) term_columns(polynomial, view))
  fold <- rep(view$segments[, "fold"], view$segments[, "count"])
  list(points = at_rows(point_columns(view$chain)), trend = at_rows(trend),
       values = residual_rows(residuals, rows), fold = fold[rows])
}

# `stage` holds the kernel's settings.
kernel_columns <- function(stage, points, centres) {
  cpp_stein_kernel_columns(points, centres, match(stage$kernel, kernel_shapes) - 1, stage$sigma,
                           stage$smoothness, stage$order)
}

#' @export
term_columns.vr_kernel_terms <- function(terms, view) {
  join_columns(if (!is.null(terms$trend)) term_columns(terms$trend, view),
               kernel_columns(terms$kernel, point_columns(view$chain), terms$centres))
}

choose_sigma <- function(stage, sample_of, size, threads) {
  points <- sample_of(2500)$points
  median <- sqrt(cpp_median_square_distance(points[, seq_len(ncol(points) / 2), drop = FALSE]) / 2)
  if (is.null(stage$sigma)) return(median)
  data <- sample_of(max(900, 3 * size))
  candidates <- median * 2^(-2:4)
  loss <- vapply(candidates, function(sigma) {
    stage$sigma <- sigma
    held_out <- interpolate(stage, data, threads)$held_out
    mean(log(cpp_moments(held_out, NULL, 1)[2, ] + 1e-10))
  }, 0)
  # The narrowest kernel that comes close to the best: wide ones owe their lead to a few lucky
  # extrapolations, and would bring that luck into the standard error.
  candidates[which(loss < min(loss) + log(1.5))[1]]
}

kernel_matrix <- function(stage, points, threads) {
  count <- nrow(points)
  columns <- kernel_columns(stage, row_columns(points), points)
  cpp_gather(columns, new_segments(1, 1, count), threads)
}

# Generalised least squares of the values at `rows` on the trend, whose first column is 1. Returns
# the coefficients of the `trend`, and the `weights` of the kernels, which are zero at other rows.
interpolant <- function(kernel, data, rows, threads) {
  of_trend <- seq_len(ncol(data$trend))
  solved <- cpp_solve_kernel(kernel, rows, cbind(data$trend, data$values), threads)
  trend <- solve_leading(cpp_product(t(data$trend), solved))
  list(trend = trend, weights = solved[, -of_trend, drop = FALSE] -
         cpp_product(solved[, of_trend, drop = FALSE], trend))
}

# Returns the interpolant's constant, and each third of the values less
# the zero-mean part fitted on the rest.
interpolate <- function(stage, data, threads) {
  count <- nrow(data$points)
  kernel <- kernel_matrix(stage, data$points, threads)
  fit <- function(rows) interpolant(kernel, data, rows, threads)
  third <- ceiling(3 * seq_len(count) / count)
  held_out <- data$values
  for (part in 1:3) {
    rest <- fit(which(third != part))
    rest$trend[1, ] <- 0
    predicted <- cpp_product(kernel, rest$weights) + cpp_product(data$trend, rest$trend)
    held_out[third == part, ] <- (data$values - predicted)[third == part, ]
  }
  list(estimate = fit(seq_len(count))$trend[1, ], held_out = held_out)
}

kernel_shapes <- c("gaussian", "rq", "matern")
