# The step bias of ULA and Euler chains: removing it, measuring it, and warning of it.

# Adds `path_weight`, which is NULL where there are no usable ones.
with_path_weights <- function(problem) {
  if (!isTRUE(problem$weighed)) {
    problem$path_weight <- path_weights(problem$chain, problem$threads, problem$draws)
    problem$weighed <- TRUE
  }
  problem
}

toward_target <- function(problem) {
  if (is.null(problem$path_weight)) return(problem)
  problem$weight <- if (is.null(problem$weight)) {
    problem$path_weight
  } else {
    problem$path_weight * problem$weight
  }
  problem
}

# Replaces each value by mean + weight * (value - mean). The plain average of that is the weighted
# mean, and its fluctuations are the weighted mean's too, so later stages need not know of weights.
#' @export
apply_fitted.vr_path_weighting <- function(fitted, problem) {
  problem <- with_path_weights(problem)
  if (is.null(problem$path_weight)) return(problem)
  found <- cpp_moments(problem$values, toward_target(problem)$weight, problem$threads)
  problem <- shrink_values(problem, found[1, ], problem$path_weight)
  problem$unbiased <- TRUE
  add_report(problem, ifelse(found[2, ]^2 > exact_share, fitted$report, ""))
}

# The chain's mean minus the target's, with its standard error: a Poisson estimate minus a Stein
# estimate on one small basis, so that most of their errors cancel.
measure_step_bias <- function(problem) {
  outputs <- ncol(problem$values)
  if (!isTRUE(problem$chain$sampler$biased)) return(list(mean = rep(NA_real_, outputs)))
  dim <- chain_dim(problem$chain)
  bound <- list(sizes = c(none = 0))
  if (linear_is_affordable(problem) && dim <= most_dense_dim) {
    bound <- polynomial_ladder(dim, 4, function(size) {
      size <= min(max(60, 2 * dim), most_affordable(problem))
    })
    bound <- list(shared = list(bound$shared), sizes = bound$sizes[length(bound$sizes)])
  }
  frame <- basis_frame(problem)
  sides <- list(fit_candidates(problem, poisson_terms(frame), bound)$held_out,
                fit_candidates(toward_target(problem), stein_terms(frame), bound)$held_out)
  means <- lapply(sides, function(side) colSums(side$sums) / sum(side$weight))
  errors <- Map(function(side, mean) (side$sums - outer(side$weight, mean)) / sum(side$weight),
                sides, means)
  error_of <- function(errors) sqrt(batch_variance(errors, rep(1 / nrow(errors), nrow(errors))))
  list(mean = means[[1]] - means[[2]], error = error_of(errors[[1]] - errors[[2]]),
       target = means[[2]], target_error = error_of(errors[[2]]))
}

# Without path weights, the bias that a Stein term leaves is taken to shrink as the spread of f did.
remaining_bias <- function(bias, plain, reduced) {
  abs(bias$mean) * pmin(1, reduced$sd / pmax(plain$sd, .Machine$double.xmin))
}

# Which outputs are off by most of a step bias that is beyond doubt and beyond their standard error.
# A Stein control can be too: one of the first degree leaves the bias as it was.
still_biased <- function(fit, summaries) {
  bias <- summaries$bias
  reduced <- summaries$reduced
  matters <- abs(bias$mean) > pmax(2 * reduced$error, 3 * bias$error, 1e-9)
  left <- (reduced$mean - bias$target) * sign(bias$mean)
  switch(fit$bias_treatment, included = matters, FALSE,
         reduced = matters & left > pmax(abs(bias$mean) / 2, 3 * reduced$error,
                                         3 * bias$target_error))
}

warn_of_step_bias <- function(fit, summaries, exact) {
  table <- fit$table
  biased <- still_biased(fit, summaries)
  if (any(biased)) {
    warn("step_bias", "The step bias of %s is up to %s standard errors: the estimate is nearer the
          chain's mean than the target's. Use cv_auto(), a smaller `step`%s.",
         quoted(table$variable[biased]),
         counted(signif(max(abs(table$step_bias / table$mcse)[biased]), 2)),
         if (fit$sampler == "ula") ", or vr_mala()" else "")
  } else if (fit$bias_treatment == "counted" && fit$sampler == "ula" && !all(exact)) {
    warn("step_bias", "The step bias of %s cannot be bounded at this step. Use vr_mala(), or a
          smaller `step`.", quoted(table$variable[!exact]))
  }
}
