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
  stages <- list(stage_auto_stein(), stage_threshold(), stage_path_weights(),
                 stage_auto_martingale())
  new_control("cv_auto", "cv_auto()", stages)
}
