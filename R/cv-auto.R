#' The default control
#'
#' Estimates the target's mean with no tuning, in up to four stages. Each is fitted on other chains
#' and sized, output by output, by the asymptotic variance on held-out draws; "nothing" is always a
#' candidate. The fit's `chosen` says what each output got.
#'
#' 1. A Stein term on [basis_auto()], if the chain has gradients or a drift, fitted by least squares
#'    or as in [cv_stein()], whichever does better. With too many dimensions for a linear fit, each
#'    output gets the one coordinate of the gradient that suits it best.
#' 2. Tail scouts, for this package's chains in up to 8 dimensions, from 2,000 draws up. What a
#'    sharp Stein fit leaves of `f` lies mostly where the chain seldom goes, which would make the
#'    standard error too small. So short side chains, with up to a quarter as many draws, sample a
#'    flattened density and stand in for the chain where the target is lowest or steepest. They
#'    evaluate the model and `f` there, so `f` must be `NULL`, a formula or a function. They are
#'    seeded from the chain, so a chain always gives the same estimate.
#' 3. For ULA, weights that remove what is left of the step bias. They are products of the
#'    Metropolis ratios of the moves before each draw, and need no further sampling. If they are too
#'    uneven, the fit warns and points to [vr_mala()]. For Euler chains, which have no density, a
#'    rough estimate of the remaining bias is added to the standard error.
#' 4. A martingale term from the Poisson equation, on outputs that gained little so far.
#'
#' @return A `vr_control`.
#' @family controls
#' @examples
#' set.seed(1)
#' fit <- vr_ula(model_logistic(case ~ spontaneous + induced, infert), f = ~ induced > 0.4)
#' fit$chosen
#' @export
cv_auto <- function() {
  new_control("cv_auto", "cv_auto()", "target", "draws", removes_bias = TRUE, pools = TRUE)
}

#' @export
train_control.cv_auto <- function(control, problem) {
  chain <- problem$chain
  offers <- chain_offers(chain)
  frame <- basis_frame(problem)
  stack <- new_stack(problem)
  gain <- rep(1, ncol(problem$values))
  stein <- "generator" %in% offers && !leaves_support(chain)
  if (stein) {
    stack$corrected <- with_scouts(with_path_weights(problem))
    fitted <- fit_stein_stage(toward_target(stack$corrected), frame)
    gain <- fitted$plain_variance / fitted$variance
    stack <- push_stage(stack, new_fitted("vr_scouted", "tail scouts", stein = fitted))
    if (identical(chain$sampler$name, "ula")) {
      stack <- push_stage(stack, new_fitted("vr_path_weighting", "path weights"))
    }
  }
  needy <- which(gain < 50)
  if ("moves" %in% offers && length(needy) > 0 && linear_is_affordable(problem)) {
    fitted <- fit_martingale_stage(stack$corrected, frame, needy, after_stein = stein)
    stack <- push_stage(stack, fitted)
  }
  finish_stack(stack)
}

fit_stein_stage <- function(problem, frame) {
  if (!linear_is_affordable(problem) && !is.null(problem$chain$record$score)) {
    return(fit_single_scores(problem))
  }
  terms <- stein_terms(frame)
  bound <- bind_parts(basis_auto(), problem, terms)
  # Least squares costs half as much, and is far steadier where scores have heavy tails. The
  # Poisson equations win on slow chains, but only where much variance is left.
  fitted <- fit_candidates(problem, terms, bound, least_squares = TRUE)
  if (any(300 * fitted$variance > fitted$plain_variance)) {
    fitted <- better_of(fitted, fit_candidates(problem, terms, bound))
  }
  name_report(fitted, "Stein")
}

# Output by output, for two fits on the same terms.
better_of <- function(first, second) {
  wins <- second$variance * second$inflation < 0.8 * first$variance * first$inflation
  first$coefficients[, wins, ] <- second$coefficients[, wins, ]
  for (part in c("report", "variance", "inflation")) first[[part]][wins] <- second[[part]][wins]
  first$terms$polynomial <- first$terms$polynomial || (any(wins) && second$terms$polynomial)
  first
}

# After a Stein term this stage seldom gains much, so it gets a small budget and a wide margin.
fit_martingale_stage <- function(problem, frame, outputs, after_stein) {
  everything <- ncol(problem$values)
  problem$values <- problem$values[, outputs, drop = FALSE]
  fitted <- if (after_stein) {
    basis <- sized_basis(work_budget(problem$chain) / 4, most_degree = 2)
    fit_basis(problem, poisson_terms(frame, effort = 40, margin = 0.8), basis, "Poisson martingale")
  } else {
    fit_basis(problem, poisson_terms(frame), basis_auto(), "Poisson martingale")
  }
  coefficients <- array(0, replace(dim(fitted$coefficients), 2, everything))
  coefficients[, outputs, ] <- fitted$coefficients
  linear_fitted(fitted$terms, coefficients, replace(character(everything), outputs, fitted$report))
}
