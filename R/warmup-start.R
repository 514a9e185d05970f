# Finding where to start: the modes, and a first scale. Points are columns, on the unconstrained
# scale.

# Log densities far from the mass, where users' functions may warn of NaNs.
heights <- function(target, points) {
  suppressWarnings(cpp_evaluate(target, points, FALSE))$log_density
}

# A whitening, and the `modes` or other points where chains should begin.
locate_target <- function(model, init, scored) {
  guess <- model_guess(model)
  if (isTRUE(guess$at_mode)) {
    whitening <- list(centre = guess$starts[, 1], scale = guess$scale)
    return(list(whitening = whitening, modes = guess$starts, exact = isTRUE(guess$exact)))
  }
  target <- model_target(model)
  starts <- guess$starts %||% starting_points(working_target(model, NULL, target), model$dim, init)
  plain <- list(centre = starts[, 1], scale = guess$scale)
  if (isTRUE(model$users_gradient) && scored) {
    check_gradient(model, plain, 0.1 * matrix(stats::rnorm(3 * model$dim), model$dim))
  }
  modes <- lapply(seq_len(ncol(starts)), function(i) {
    find_mode(model, target, list(centre = starts[, i], scale = guess$scale))
  })
  modes <- distinct_modes(Filter(Negate(is.null), modes))
  if (length(modes) == 0 || fits_better(model, target, plain, modes[[1]])) {
    return(list(whitening = plain, modes = starts))
  }
  list(whitening = modes[[1]][c("centre", "scale")],
       modes = do.call(cbind, lapply(modes, `[[`, "centre")))
}

# A few points with a finite density. Random ones come in opposite pairs, to meet more modes.
starting_points <- function(target, dim, init) {
  tuning <- warmup_tuning$search
  finite <- function(points) is.finite(heights(target, points))
  if (!is.null(init)) {
    if (!all(finite(init))) {
      fail("bad_init", "The log density is not finite at `init` for chain %d.",
           which(!finite(init))[1])
    }
    found <- unique(init, MARGIN = 2)
  } else {
    found <- matrix(0, dim, 0)
    for (radius in tuning$radii) {
      point <- stats::runif(dim, -radius, radius)
      tried <- cbind(point, -point, if (ncol(found) == 0 && radius < tuning$radii[1]) abs(point),
                     deparse.level = 0)
      found <- cbind(found, tried[, finite(tried), drop = FALSE])
      if (ncol(found) >= tuning$starts) break
    }
  }
  if (ncol(found) == 0) {
    fail("bad_init", "Found no point with a finite log density. Give `init`, or `lower` and
          `upper`.")
  }
  found[, seq_len(min(tuning$starts, ncol(found))), drop = FALSE]
}

# Climbs and whitens in turn, until the curvature is that of a standard normal. This copes with
# scales that defeat a single quasi-Newton search. NULL where there is no proper mode.
find_mode <- function(model, target, whitening) {
  for (round in seq_len(warmup_tuning$search$rounds)) {
    top <- climb(working_target(model, whitening, target), model$dim)
    whitening$centre <- drop(from_working(whitening, top$par))
    shape <- curvature_at_origin(working_target(model, whitening, target), model$dim)
    if (is.null(shape)) return(NULL)
    whitening$scale <- scale_compose(whitening$scale, shape$scale)
    if (shape$settled) return(c(whitening, log_mass = scale_log_det(whitening$scale) - top$value))
  }
  NULL
}

# Heaviest first, without repeats or modes of negligible mass.
distinct_modes <- function(modes) {
  mass <- vapply(modes, `[[`, 0, "log_mass")
  least <- max(mass, -Inf) + log(negligible)
  kept <- list()
  for (mode in modes[order(-mass)]) {
    known <- vapply(kept, function(other) sum(to_working(other, mode$centre)^2) < 1, TRUE)
    if (!any(known) && mode$log_mass > least) kept <- c(kept, list(mode))
  }
  kept
}

# The mode of a hierarchical model may sit in a narrow neck with no mass. Compare the Gaussians
# that two whitenings stand for by the evidence lower bound, each at its best width.
fits_better <- function(model, target, challenger, holder) {
  tuning <- warmup_tuning$search
  noise <- matrix(stats::rnorm(peak_tuning$random_points * model$dim), model$dim)
  evidence <- function(whitening) {
    whitened <- working_target(model, whitening, target)
    by_width <- vapply(tuning$evidence_widths, function(width) {
      mean(heights(whitened, width * noise)) + model$dim * log(width)
    }, 0)
    max(by_width, -Inf, na.rm = TRUE) + scale_log_det(whitening$scale)
  }
  evidence(challenger) > evidence(holder) + tuning$evidence_margin
}

# Scatters chains around the modes, and draws in by halves any that starts lower than a Gaussian's
# draws would.
scatter_starts <- function(model, located, chains) {
  modes <- cycle_columns(located$modes, chains)
  noise <- scale_times(located$whitening$scale, matrix(stats::rnorm(length(modes)), model$dim))
  target <- working_target(model)
  lowest <- heights(target, modes) - stats::qchisq(negligible, model$dim, lower.tail = FALSE)
  repeat {
    usable <- (heights(target, modes + noise) > lowest) %in% TRUE
    astray <- !usable & colSums(modes + noise != modes) > 0
    if (!any(astray)) return(modes + noise)
    noise[, astray] <- noise[, astray] / 2
  }
}
