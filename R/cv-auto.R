#' The default control
#'
#' Estimates the target's mean with no tuning, in up to four stages. Each is fitted on other chains
#' and sized, output by output, by the asymptotic variance on held-out draws; "nothing" is always a
#' candidate. The fit's `chosen` says what each output got, and `vignette("methods")` how each
#' works.
#'
#' 1. A Stein term, if the chain has gradients or a drift. It is fitted by least squares on
#'    [basis_auto()]; or, where that leaves much, on sparse vector fields around the hyperparameters
#'    of a hierarchical model, centred or not: the scales and shared effects that act on all
#'    other variables. In too many dimensions for a quadratic, each output also gets a few fields
#'    along a direction of its own.
#'
#'    What a sharp fit leaves of `f` lies mostly where the chain seldom goes. So for this package's
#'    chains in up to 8 dimensions, from 2,000 draws up, short side chains sample a tempered
#'    density, and stand in for the chain where the target is lowest or steepest. They have up to a
#'    quarter as many draws, and evaluate the model and `f` there, so `f` must be `NULL`, a formula
#'    or a function. They are seeded from the chain, so a chain always gives the same estimate.
#' 2. For a probability such as `~ a > b`, the marginal score that [vr_summary()] uses for
#'    quantiles. The boundary is found by calling `f` between the draws.
#' 3. For ULA, weights that remove what is left of the step bias. They are products of the
#'    Metropolis ratios of the moves before each draw, and need no further sampling. If they are too
#'    uneven, the fit warns and points to [vr_mala()]. For Euler chains, which have no density, a
#'    rough estimate of the remaining bias is added to the standard error.
#' 4. A martingale term from the Poisson equation, on outputs that gained little so far.
#'
#' Where the draws show that a stage's terms cannot have mean zero, it is left out, and the fit
#' warns; see [vr_warnings].
#'
#' @return A `vr_control`.
#' @family controls
#' @examples
#' set.seed(1)
#' fit <- vr_ula(model_logistic(case ~ spontaneous + induced, infert), f = ~ induced > 0.4)
#' fit$chosen
#' @export
cv_auto <- function() {
  auto_control(c("auto_stein", "threshold", "path_weights", "auto_martingale"))
}

# Fits keep their control, so these classes are part of the saved format.
auto_control <- function(stages) {
  new_control("cv_auto", "cv_auto()",
              lapply(paste0("stage_", stages), new_stage, "cv_auto()", "draws", pools = TRUE))
}
