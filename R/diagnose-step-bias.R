# Measuring the step bias of ULA and Euler chains, and warning of it.

# The chain's mean minus the target's, with its standard error: a Poisson estimate minus a Stein
# estimate on one small basis, so that most of their errors cancel.
measure_step_bias <- function(view, residuals) {
  chain <- view$chain
  if (!has_step_bias(chain)) {
    return(list(mean = rep(if (offers(chain, "acceptance")) 0 else NA_real_, residuals$count)))
  }
  candidates <- small_polynomial(view)
  frame <- basis_frame(view)
  sides <- list(
    fit_candidates(view, residuals, poisson_terms(frame), candidates)$held_out,
    fit_candidates(toward_target(view), residuals, stein_terms(frame), candidates)$held_out
  )
  means <- lapply(sides, function(side) colSums(side$sums) / sum(side$weight))
  errors <- Map(function(side, mean) (side$sums - outer(side$weight, mean)) / sum(side$weight),
                sides, means)
  error_of <- function(errors) sqrt(batch_variance(errors, rep(1 / nrow(errors), nrow(errors))))
  list(mean = means[[1]] - means[[2]], error = error_of(errors[[1]] - errors[[2]]),
       target = means[[2]], target_error = error_of(errors[[2]]))
}

small_polynomial <- function(view) {
  dim <- chain_dim(view$chain)
  if (!linear_is_affordable(view) || dim > most_dense_dim) return(list(sizes = c(none = 0)))
  ladder <- polynomial_ladder(dim, 4, function(size) {
    size <= min(max(60, 2 * dim), most_affordable(view))
  })
  list(shared = list(ladder$shared), sizes = ladder$sizes[length(ladder$sizes)])
}

# Without path weights, the bias that a Stein term leaves is taken to shrink as the spread of f did,
# or by half as much.
remaining_bias <- function(found) {
  shrunk <- pmin(1, 2 * found$reduced$sd / pmax(found$plain$sd, .Machine$double.xmin))
  abs(found$bias$mean) * shrunk +
    if (offers(found$view, "drift")) coarse_step_bias(found$view, found$residuals) else 0
}

# An Euler move takes the noise's size as fixed. Where that changes by much of itself in one move,
# as beside a boundary, the path goes where the diffusion would not, and all that the residuals show
# there may be bias. So each counts by the square of that relative change.
coarse_step_bias <- function(view, residuals) {
  chain <- view$chain
  noise <- function(later) {
    stored <- cpp_stored_columns(chain$record$diffusion, chain_stride(chain), chain$lead + later,
                                 chain$chains)
    abs(gather_all(stored, view))
  }
  before <- noise(-1)
  after <- noise(0)
  sizes <- before + after
  ever_noisy <- rep(colSums(sizes) > 0, each = nrow(sizes))
  change <- ifelse(sizes > 0, abs(after - before) / sizes, ever_noisy)
  coarse <- change[cbind(seq_len(nrow(change)), max.col(change, "first"))]^2
  read_residuals(residuals, function(values) {
    apply(values, 2, function(value) mean(coarse * abs(value - stats::median(value))))
  })
}

# Which outputs have a step bias that is beyond doubt, and beyond their standard error.
bias_matters <- function(bias, reduced) {
  abs(bias$mean) > pmax(2 * reduced$error, 3 * bias$error, 1e-9)
}

# How far each estimate lies from the target's mean, toward the chain's.
bias_left <- function(bias, reduced) (reduced$mean - bias$target) * sign(bias$mean)

# Which estimates keep most of a bias that is beyond their standard error, as best we can tell.
nearer_the_chain <- function(bias, reduced) {
  abs(bias$mean) > pmax(2 * reduced$error, 1e-9) & bias_left(bias, reduced) > abs(bias$mean) / 2
}

# Which do so beyond doubt. A Stein control can too: one of the first degree leaves the bias as it
# was.
keeps_bias <- function(bias, reduced) {
  bias_matters(bias, reduced) & nearer_the_chain(bias, reduced) &
    bias_left(bias, reduced) > 3 * pmax(reduced$error, bias$target_error)
}

warn_of_step_bias <- function(found) {
  names <- found$outputs$names
  biased <- switch(found$bias_treatment, included = bias_matters(found$bias, found$reduced),
                   reduced = keeps_bias(found$bias, found$reduced), FALSE)
  has_density <- offers(found$view, "density")
  inexact <- !fits_exactly(found)
  if (any(biased)) {
    errors <- max(abs(found$bias$mean / whole_error(found))[biased])
    warn("step_bias", "The step bias of %s is up to %s standard errors: the estimate is nearer the
          chain's mean than the target's. Use cv_auto(), a smaller `step`%s.",
         quoted(names[biased]), counted(signif(errors, 2)),
         if (has_density) ", or vr_mala()" else "")
  } else if (found$bias_treatment == "counted" && has_density && any(inexact)) {
    warn("step_bias", "The step bias of %s cannot be bounded at this step. Use vr_mala(), or a
          smaller `step`.", quoted(names[inexact]))
  }
}
