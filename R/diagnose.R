#' Warnings and errors
#'
#' Every warning has the class `vrmcmc_warning` and one of the classes below, so you can catch or
#' silence it by name. A run without warnings can still miss a mode that no chain found.
#'
#' @section Chains that disagree, `vrmcmc_rhat`:
#' The R-hat of the raw draws or outputs is above 1.1. A control removes noise within the region
#' that a chain has seen, but cannot tell how much weight another region deserves, so a tight
#' interval proves nothing here. Run longer; look at the draws for separate modes; for a
#' hierarchical model, try the non-centred form. An exact fit warns only above 1.5, if at all.
#'
#' @section A chain that oscillates, `vrmcmc_step_too_large`:
#' ULA's step times the target's curvature is above 3, so the chain jumps from side to side and its
#' draws are far too spread out, though still finite. Lower `step`, or leave it `NULL`.
#'
#' @section A chain that sticks, `vrmcmc_stuck`:
#' A Metropolis chain rejected more than 100 proposals in a row (up to 1,000 in a long run). It has
#' met a region that is too steep for its step, and visits it too seldom or too long. Lower `step`,
#' or change the parametrisation.
#'
#' @section Step bias, `vrmcmc_step_bias`:
#' ULA and Euler chains follow a slightly wrong law. The plain average and the martingale controls
#' estimate the mean under that law, and warn when `step_bias` is clearly above twice their standard
#' error. So does a Stein control that left most of it. [cv_auto()] removes the bias, and warns only
#' when the step is too large for that. Use [vr_mala()], which has none, or a smaller step.
#'
#' @section Heavy tails, `vrmcmc_heavy_tails`:
#' Polynomial terms were used, and the farthest draws suggest that moments of order four or less are
#' infinite (two, for linear terms). The terms may then have infinite variance or a mean other than
#' zero, and can give a confident answer even where the mean does not exist. The check needs 2,000
#' draws. Transform the variable, or compare with [cv_none()].
#'
#' @section An undeclared edge, `vrmcmc_support`:
#' The log density was not finite at some proposals. Stein terms have mean zero only if the density
#' vanishes at the edge of its support, so [cv_auto()] uses martingale terms alone. Give
#' [model_custom()] the bounds `lower` and `upper`.
#'
#' @section Suspect gradients, `vrmcmc_gradient`:
#' The gradients given to [as_chain()] fail Stein's identity. They may be scaled, lack a Jacobian or
#' belong to other rows; or the draws are bounded, or have not converged.
#'
#' @section Dominant weights, `vrmcmc_weights`:
#' A few importance weights carry most of the total, so both the estimate and its standard error
#' rest on a handful of points. Widen or move the proposal.
#'
#' @section Errors:
#' Errors that R code of this package raises have the class `vrmcmc_error` and one of
#' `vrmcmc_bad_argument`, `vrmcmc_bad_data`, `vrmcmc_bad_model`, `vrmcmc_bad_gradient`,
#' `vrmcmc_bad_init`, `vrmcmc_bad_f`, `vrmcmc_bad_density`, `vrmcmc_bad_proposal`,
#' `vrmcmc_bad_stan_fit`, `vrmcmc_diverged`, `vrmcmc_unsupported_control`, `vrmcmc_too_large`,
#' `vrmcmc_compile_failed`, `vrmcmc_worker_failed`, `vrmcmc_missing_package` and `vrmcmc_format`.
#' An exception in a compiled model has the class `vrmcmc_bad_model`, and an object whose parts were
#' altered gives `vrmcmc_damaged`. An error in your own log density or gradient reaches you as it
#' is.
#'
#' @name vr_warnings
#' @examples
#' set.seed(1)
#' two_modes <- model_mixture(c(-6, 6))
#' tryCatch(vr_mala(two_modes, n = 500), vrmcmc_rhat = conditionMessage)
NULL
