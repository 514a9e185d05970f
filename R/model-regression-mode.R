# The mode of a regression's posterior. A point of the search holds the coefficients of the centred
# predictors, on which a far origin costs no digits, and then the log of the shape if there is one.

mode_tuning <- list(
  # Also the most halvings of one. Separated data move the linear predictor by about one a step.
  most_steps = 200,
  # The search ends within this many posterior sds of the mode, once the squared distance also falls
  # by this factor in a step. On separated data it is small long before it falls so.
  near = 0.01,
  # The longest step in the log of the shape, which could else leap below `least_shape`; and the one
  # over which its curvature is measured.
  shape_stride = 2, shape_reach = 1e-4,
  # A shape this far below its start is on its way to zero.
  least_shape = 1e-12
)

# The `mode` and a `scale` on the model's unconstrained scale, and the likelihood's `information`
# on the centred coefficients.
regression_peak <- function(model, start) {
  dense <- model$dim <= most_dense_dim
  search <- if (dense) newton_search else gradient_search
  found <- search(model, start)
  if (shape_collapsed(model, found$point, start)) found <- peak_at_start_shape(model, start, search)
  centre <- c(model$centre, numeric(model$dim - length(model$centre)))
  list(mode = drop(uncentre(found$point, centre)), information = found$information,
       scale = if (is.matrix(found$curvature)) {
         uncentre(inverse_root(found$curvature), centre)
       } else {
         inverse_root(found$curvature)
       })
}

# The log posterior's `value` and `gradient`. Unless `products` is "none", also the likelihood's
# `information` on the coefficients.
posterior_at <- function(model, point, products = "none") {
  coefficients <- point[seq_along(model$centre)]
  log_shape <- point[-seq_along(model$centre)]
  shape <- if (length(log_shape) > 0) exp(log_shape) else model$family$fixed_shape
  sums <- cpp_likelihood_sums(model, model$centre, coefficients, shape, products, default_threads())
  centre <- model$centre * !model$prior_centred
  gap <- drop(uncentre(coefficients, centre)) - model$prior_mean
  pull <- drop(scale_times(model$precision, gap))
  relative <- shape / model$shape_mean
  list(point = point, value = sums$value - sum(gap * pull) / 2 + sum(log_shape - relative),
       gradient = c(sums$linear - pull + centre * pull[1], sums$shape_slope + 1 - relative),
       information = sums$products)
}

is_usable <- function(at) is.finite(at$value) && all(is.finite(at$gradient))

check_start <- function(at) {
  if (is_usable(at) && all(is.finite(at$information))) return(at)
  fail("bad_data", "The likelihood overflows. Check that `offset` is on the scale of the link, as
        log(exposure) is, and that the response and `weights` are of a sensible size.")
}

newton_search <- function(model, start) {
  centre <- model$centre * !model$prior_centred
  change <- uncentre(diag(length(centre)), centre)
  prior <- cpp_product(t(change), cpp_product(scale_dense(model$precision), change))
  at <- check_start(posterior_at(model, start, "dense"))
  before <- Inf
  for (count in seq_len(mode_tuning$most_steps)) {
    curvature <- with_shape_curvature(model, at, at$information + prior)
    unit <- 1 / sqrt(diag(curvature))
    step <- unit * drop(solve_leading(cbind(curvature * outer(unit, unit), at$gradient * unit)))
    distance <- sum(step * at$gradient)
    if (distance < min(mode_tuning$near^2, mode_tuning$near * before)) {
      at$point <- at$point + step
      break
    }
    before <- distance
    higher <- damped_step(model, at, step)
    if (is.null(higher)) break
    at <- higher
    if (shape_collapsed(model, at$point, start)) break
  }
  list(point = at$point, curvature = curvature, information = at$information)
}

# NULL if no part of the step leads uphill.
damped_step <- function(model, at, step) {
  step <- step / max(1, abs(step[-seq_along(model$centre)]) / mode_tuning$shape_stride)
  rounding <- 1e-7 + 1e-13 * abs(at$value)
  for (halvings in 0:mode_tuning$most_steps) {
    # Whole steps are nearly always taken, so they bring their Hessian along.
    products <- if (halvings == 0) "dense" else "none"
    tried <- posterior_at(model, at$point + step / 2^halvings, products)
    if (is_usable(tried) && tried$value > at$value - rounding) {
      return(if (halvings == 0) tried else posterior_at(model, tried$point, "dense"))
    }
  }
  NULL
}

# Minus the derivative of the gradient in the log of the shape.
shape_curvature <- function(model, point) {
  nudge <- replace(0 * point, length(point), mode_tuning$shape_reach)
  (posterior_at(model, point - nudge)$gradient - posterior_at(model, point + nudge)$gradient) /
    (2 * mode_tuning$shape_reach)
}

# Far from the mode the whole may not be positive definite. The shape then moves on its own.
with_shape_curvature <- function(model, at, curvature) {
  last <- length(at$point)
  if (nrow(curvature) == last) return(curvature)
  column <- shape_curvature(model, at$point)
  unit <- 1 / sqrt(diag(curvature))
  mixed <- column[-last] * unit
  shared <- sum(mixed * solve_leading(cbind(curvature * outer(unit, unit), mixed)))
  if (column[last] <= 1.01 * shared) column <- c(0 * mixed, max(abs(column[last]), 1))
  rbind(cbind(curvature, column[-last]), column, deparse.level = 0)
}

# In many dimensions a Hessian costs more than the whole search without one.
gradient_search <- function(model, start) {
  diagonal <- function(model, point) {
    at <- check_start(posterior_at(model, point, "diagonal"))
    prior <- if (is.matrix(model$precision)) diag(model$precision) else model$precision
    shaped <- length(point) > length(prior)
    c(at$information + prior, if (shaped) max(shape_curvature(model, point)[length(point)], 1))
  }
  latest <- NULL
  at <- function(point) {
    if (!identical(point, latest$point)) latest <<- posterior_at(model, point)
    latest
  }
  point <- stats::optim(
    start, function(point) if (is_usable(at(point))) -at(point)$value else 1e100,
    function(point) if (is_usable(at(point))) -at(point)$gradient else 0 * point,
    method = "L-BFGS-B",
    control = list(parscale = inverse_root(diagonal(model, start)), factr = 1e3, maxit = 1000)
  )$par
  # A diagonal scale cannot undo the centring, so it is that of the predictors as they are.
  coefficients <- seq_along(model$centre)
  raw <- replace(point, coefficients, uncentre(point[coefficients], model$centre))
  list(point = point, curvature = diagonal(replace(model, "centre", list(0 * model$centre)), raw))
}

shape_collapsed <- function(model, point, start) {
  any((point - start)[-seq_along(model$centre)] < log(mode_tuning$least_shape))
}

# Where the predictors can fit every row, the density grows without bound as the shape falls. With
# no more rows than coefficients the posterior is still proper, and chains start from a wide fit.
peak_at_start_shape <- function(model, start, search) {
  rows <- count_observations(model)
  if (rows > length(model$centre)) {
    fail("bad_data", "The predictors fit the response exactly, so %s has no posterior. Take out the
          term that repeats the response.", quoted(model$family$shape))
  }
  last <- length(start)
  model$family$fixed_shape <- exp(start[last])
  model["shape_mean"] <- list(NULL)
  found <- search(model, start[-last])
  found$point <- c(found$point, start[last])
  found$curvature <- if (is.matrix(found$curvature)) {
    rbind(cbind(found$curvature, 0), c(numeric(last - 1), rows))
  } else {
    c(found$curvature, rows)
  }
  found
}

count_observations <- function(model) {
  if (is.null(model$weight)) nrow(model$design) else sum(model$weight > 0)
}
