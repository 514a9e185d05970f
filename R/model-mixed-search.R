# Finding a mixed model's coordinates: the linearisation of its likelihood, and the whitening of its
# leading variables. Both are chosen to raise the evidence lower bound, which is the mean log
# density over standard normal z.

mixed_tuning <- list(
  # Of climbing and linearising in turn. Each settles a scale that was wrong by orders of magnitude.
  most_rounds = 30,
  # They end once the peak moves by less than this many posterior sds, and a linearisation raises
  # the bound by less than its square.
  near = 0.1,
  # Counts of 1e12 are first fitted by a step of about their inverse.
  most_halvings = 40
)

# `guess` is that of the model without groups, and `unit` a large change in the linear predictor.
with_coordinates <- function(model, guess, unit) {
  signs <- balanced_signs(model$groups)
  model <- at_peak(with_first_coordinates(model, guess, unit), signs)
  warped <- with_warps(model, signs)
  if (!identical(warped$warps, model$warps)) model <- at_peak(warped, signs)
  model <- with_coefficient_adjustment(model, signs)
  model$adjustments$effects <- effects_adjustment(model, signs)
  model
}

at_peak <- function(model, signs) {
  count <- leading_count(model)
  for (round in seq_len(mixed_tuning$most_rounds)) {
    model <- relinearised(model, signs)
    shape <- curvature_at_origin(cpp_mixed_bound(model, signs), count, dense = TRUE)
    if (is.null(shape)) break
    model$whitening$scale <- scale_compose(model$whitening$scale, shape$scale)
    move <- climb(cpp_mixed_bound(model, signs), count)$par
    model$whitening$centre <- drop(from_working(model$whitening, move))
    check_residual_scale(model)
    if (shape$settled && sum(move^2) < mixed_tuning$near^2) break
  }
  model
}

# The scales begin at their priors' medians, and the effects under their prior.
with_first_coordinates <- function(model, guess, unit) {
  own <- seq_len(ncol(model$design))
  count <- leading_count(model)
  shape <- exp(guess$starts[-own])
  centre <- c(guess$starts[own], numeric(count - length(guess$starts)),
              exponential_scores(shape, model$shape_mean))
  scale <- diag(0.1, count)
  # The groups may widen the coefficients' law by any factor. Probes that are too short to show that
  # would be lost in rounding, so a unit moves the linear predictor by a tenth of `unit`.
  narrow <- scale_dense(guess$scale)[own, own, drop = FALSE]
  moves <- model$design[evenly(nrow(model$design), 1000), , drop = FALSE] %*% narrow
  scale[own, own] <- narrow * max(1, 0.1 * unit / sqrt(mean(moves^2) + 1e-300))
  model$whitening <- list(centre = centre, scale = scale)
  model$adjustments <- list()
  model$warps <- straight_warps(count - length(own))
  model$linearisation <- list(gram = numeric(length(model$pattern$row)),
                              crossed = numeric(model$effects * (length(own) + 1)), shape = 1,
                              power = 0)
  model
}

# Values of z, a column per point, that have a standard normal's first three moments among the
# effects of any one row. The signs are a Hadamard matrix's, flipped irregularly from level to
# level.
balanced_signs <- function(groups) {
  levels <- rep(level_counts(groups), effects_per_level(groups))
  hadamard <- matrix(1)
  while (nrow(hadamard) < length(levels)) hadamard <- rbind(c(1, 1), c(1, -1)) %x% hadamard
  signs <- hadamard[rep(seq_along(levels), levels), , drop = FALSE] *
    sign(sin(seq_len(sum(levels))^2))
  cbind(signs, -signs)
}

# Newton steps for all the effects at once, shortened where they overshoot.
relinearised <- function(model, signs) {
  count <- leading_count(model)
  points <- rbind(matrix(0, count, ncol(signs)), signs)
  bound_of <- function(model) {
    c(cpp_evaluate(cpp_mixed_bound(model, signs), numeric(count), FALSE)$log_density)
  }
  bound <- bound_of(model)
  # Near its end a step may lower the bound a little, as a few signs are no normal law.
  slack <- 1e-3 * model$effects
  for (round in seq_len(mixed_tuning$most_rounds)) {
    for (step in 2^-(0:mixed_tuning$most_halvings)) {
      tried <- replace(model, "linearisation", list(cpp_mixed_linearise(model, points, step)))
      gain <- bound_of(tried) - bound
      if (isTRUE(gain > -slack)) break
    }
    if (!isTRUE(gain > -slack)) break
    model <- tried
    bound <- bound + gain
    if (gain < slack + mixed_tuning$near^2) break
  }
  model
}

# As shape_collapsed(), for the variance that the shape stands for.
check_residual_scale <- function(model) {
  if (is.null(model$shape_mean)) return(invisible())
  shape <- to_variables(model, matrix(0, 1, leading_count(model)))[leading_count(model)]
  if ((shape / model$shape_mean)^model$linearisation$power < mode_tuning$least_shape) {
    fail("bad_data", "The predictors and the random effects fit the response exactly, so %s has no
          posterior. Check that the response varies within the groups.", quoted(model$family$shape))
  }
}
