# Warm-up: everything that is settled before the kept draws.

prepare_recipe <- function(sampler, model, request) {
  tuned <- request$precondition || is.null(request$step)
  searched <- tuned || is.null(request$init) || isTRUE(model$users_gradient)
  located <- if (searched) locate_target(model, request$init, has_gradient(model))
  whitening <- if (request$precondition) located$whitening
  starts <- request$init %||% scatter_starts(model, located, request$chains)
  recipe <- list(sampler = sampler, model = model, whitening = whitening, step = request$step,
                 burn_in = request$burn_in, starts = to_working(whitening, starts))
  if (!tuned) return(recipe)

  moves <- min(max(round(0.75 * request$burn_in), 300), 3000)
  pilot <- tune(recipe, moves, refine = request$precondition && !isTRUE(located$exact),
                request$threads)
  recipe["whitening"] <- list(pilot$whitening)
  recipe$step <- request$step %||% pilot$step
  # Tuning counts as burn-in, unless the user's burn-in is shorter or has its own schedule.
  counts <- moves <= request$burn_in && length(request$step) <= 1
  if (counts) {
    recipe$skipped <- moves
    recipe$burn_in <- request$burn_in - moves
  }
  recipe$starts <- if (counts || is.null(request$init)) {
    cycle_columns(pilot$starts, request$chains)
  } else {
    to_working(pilot$whitening, request$init)
  }
  recipe
}

# Metropolis moves cannot diverge, so they do the tuning for ULA too.
tune <- function(recipe, moves, refine, threads) {
  pilot <- recipe
  if (recipe$sampler$move != "metropolis") pilot$sampler <- mala_sampler()
  pilot$step <- if (pilot$sampler$drifts) recipe$model$dim^(-1 / 3) else 4 / recipe$model$dim
  pilot$starts <- cycle_columns(recipe$starts, max(ncol(recipe$starts), 4))
  windows <- round(moves * c(0.1, 0.15, 0.2, 0.25, 0.3))
  for (n in windows[1:4]) {
    pilot <- advance_pilot(pilot, n, threads, pilot$sampler$target_acceptance)
    if (refine) pilot <- refine_scale(pilot, n, threads)
  }
  if (!pilot$sampler$drifts) {
    return(advance_pilot(pilot, windows[5], threads, pilot$sampler$target_acceptance))
  }
  if (recipe$sampler$biased) pilot$step <- pilot$step / 3
  for (n in round(windows[5] * c(0.25, 0.75))) {
    pilot <- advance_pilot(pilot, n, threads, 0)
    pilot$step <- if (recipe$sampler$biased) unadjusted_step(pilot, n) else adjusted_step(pilot)
  }
  pilot
}

# A good acceptance rate on average can hide a steep corner, where MALA sticks or never arrives.
# Proposals that fail by a wide margin give it away.
adjusted_step <- function(pilot) {
  log_ratio <- pilot$record$log_ratio
  worst <- -stats::quantile(log_ratio[is.finite(log_ratio)], 0.01, names = FALSE)
  pilot$step * max(1 / 2, sqrt(3 / max(worst, 3, na.rm = TRUE)))
}

advance_pilot <- function(pilot, n, threads, target_acceptance) {
  pilot$burn_in <- 0
  run <- check_run(run_recipe(pilot, n, new_streams(ncol(pilot$starts)), threads,
                              target_acceptance), pilot)
  pilot$record <- run$record
  pilot$starts <- run$positions
  pilot$step <- exp(mean(log(run$steps)))
  pilot
}

# The covariance within chains, so that distant modes do not stretch it.
within_covariance <- function(field, n, chains, dense, threads) {
  if (!dense) {
    spread <- cpp_moments(matrix(field, n + 2), NULL, threads)[2, ]
    return(colMeans(matrix(spread^2, chains)))
  }
  columns <- join_columns(ones(), cpp_stored_columns(field, n + 2, 1, chains))
  segments <- cbind(seq_len(chains), 1, n, seq_len(chains))
  sums <- cpp_cross_sums(NULL, ncol(field) + 1, columns, segments, n, NULL, 0, threads)$sums
  means <- matrix(sums[-1, 1, ], ncol = chains) / n
  (rowSums(sums, dims = 2)[-1, -1, drop = FALSE] / n - tcrossprod(means)) / chains
}

# The new metric is the geometric mean of the draws' covariance and the inverse covariance of their
# gradients. It is exact for a Gaussian from few draws, and between a skewed target's long tail and
# its steep wall it takes the middle. Adding to the diagonals shrinks it toward the present one.
refine_scale <- function(pilot, n, threads) {
  dim <- pilot$model$dim
  chains <- ncol(pilot$starts)
  dense <- dim <= most_dense_dim
  moved <- sum(pilot$record$accepted)
  if (moved < 10) return(pilot)
  covariance <- function(field, weight) {
    found <- within_covariance(field, n, chains, dense, threads)
    size <- if (dense) diag(found) else found
    extra <- weight * pmax(size, 1e-4 * mean(size)) + 1e-12
    found + if (dense) diag(extra, dim) else extra
  }
  # A score that hardly varies, as on a flat or exponential density, says nothing of the scale.
  score <- pilot$record$score
  uninformative <- is.null(score) ||
    any(within_covariance(score, n, chains, FALSE, threads) <= 1e-8 * score[1, ]^2)
  metric <- if (uninformative) {
    covariance(pilot$record$state, min(10, 2 * dim^2 / moved))
  } else {
    weight <- min(1, dim / moved)
    geometric_mean_with_inverse(covariance(pilot$record$state, weight), covariance(score, weight))
  }
  change <- symmetric_power(metric, 0.5)
  shift <- rowMeans(pilot$starts)
  pilot$whitening <- list(centre = drop(from_working(pilot$whitening, shift)),
                          scale = scale_compose(pilot$whitening$scale, change))
  pilot$starts <- scale_solve(change, pilot$starts - shift)
  pilot$step <- pilot$step / exp(2 * scale_log_det(change) / dim)
  pilot
}

geometric_mean_with_inverse <- function(a, b) {
  if (!is.matrix(a)) return(sqrt(a / b))
  root <- symmetric_power(a, 0.5)
  sandwich <- function(middle) cpp_product(cpp_product(root, middle), root)
  sandwich(symmetric_power(sandwich(b), -0.5))
}

# The largest ULA step whose bias path_weights() can remove cheaply, judged from MALA moves at the
# pilot's step. The variance of the log weights grows as the square of the step.
unadjusted_step <- function(pilot, n) {
  record <- pilot$record
  step <- pilot$step
  chains <- ncol(pilot$starts)
  from <- rep((seq_len(chains) - 1) * (n + 2), each = n + 1) + seq_len(n + 1)
  energy <- step / 8 * rowSums(record$score^2)
  error <- pmax(record$log_ratio[from] - (energy[from] - energy[from + 1]), -5)
  variance <- max(within_covariance(record$state, n, chains, FALSE, 1), 1 / mean(record$score^2))
  noise <- stats::var(energy) + 4 * variance / step * mean(error^2)
  stiff <- stiffness(record, step, n, chains)
  steepest <- stats::quantile(stiff$each, 0.98, na.rm = TRUE, names = FALSE)
  # Log weights of variance 0.08, step 0.5 on a standard normal, and no alternation where it is
  # steep.
  step * min(sqrt(0.08 / noise), 0.5 / stiff$typical, 2 / steepest, 3, na.rm = TRUE)
}
