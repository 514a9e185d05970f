#' Warnings and errors
#'
#' Every warning has the class `vrmcmc_warning` and one of the classes below, so you can catch or
#' silence it by name. A run without warnings can still miss a mode that no chain found.
#'
#' @section Flagged entries, `vrmcmc_flagged`:
#' One warning names each mean, sd or quantile whose `mcse` cannot be trusted, and says which others
#' stand. A print marks them with `*`. The warning also has the class of each cause, and its element
#' `entries` is a data frame of their `variable`, `statistic` and `class`. A fit warns of its means,
#' and [vr_summary()] of the rest.
#'
#' * `vrmcmc_heavy_tails`: `pareto_k` is the shape of the raw output's tail, or for an sd of its
#'   square's. It is near 0 for an exponential tail; from 0.5 there is no variance, and from 1 no
#'   mean. An entry is flagged from about 0.5, if its tail is clearly heavier than an exponential
#'   one's square. Much of it may then lie beyond every draw, and a longer run helps little. Report
#'   quantiles, or use the log. On a target whose own variables seem to have no variance, every
#'   entry from this package's chains is flagged, and with no third moment every sd from any draws.
#'   That check needs 2,000 draws.
#' * `vrmcmc_low_ess`: the entry's `ess`, or that of the chain's slowest variable, is below 400. The
#'   draws have not seen the tails, so run longer, or give `precision`. [vr_glm()] also raises it if
#'   its cap leaves under 1,000.
#' * `vrmcmc_low_tail_ess`: fewer than five effective draws lie beyond a quantile, or in a rare
#'   event. An event that never occurs looks like a constant, and is not flagged.
#'
#' An entry is not flagged if it is so precise that the doubt is beyond the digits that you read, as
#' when the fit is exact; but no precision excuses a `pareto_k` that may be 1. The formulas are in
#' `vignette("methods")`. A heavy tail in [predict()] also has the class
#' `vrmcmc_skewed_predictions`.
#'
#' @section Terms that do not have mean zero:
#' Stein terms assume a continuous density that vanishes where its support ends, and a gradient that
#' is its own; a kink is no fault. Stein and Poisson terms assume chains that have settled. Every
#' fit tests what it assumed, and an exact fit excuses nothing. On failure [cv_auto()] leaves out
#' the terms concerned, so its estimate is less precise but still right. Any other control keeps
#' them, and its estimate cannot be trusted.
#'
#' * `vrmcmc_support`: the log density is not finite, or falls off a cliff. Give the model `lower`
#'   and `upper`.
#' * `vrmcmc_jump`: the log density jumps. The default still works, less precisely.
#' * `vrmcmc_gradient`: the gradient is not the density's, or draws from elsewhere fail Stein's
#'   identity. Check sign, scale, row order and Jacobian, and give [as_chain()] any bounds.
#' * `vrmcmc_rounding`: the draws are rounded to over a fifth of their spread. Save more digits, or
#'   centre the data.
#' * `vrmcmc_not_stationary`: a diffusion's paths spread or run away. Check that it has a stationary
#'   law, and if so run longer.
#' * `vrmcmc_terms`: what was subtracted does not average zero. Look for any of the above.
#'
#' Along this package's chains a jump of 0.001 in the log density can be found. Draws from elsewhere
#' allow only statistical tests: 4,000 of them show a normal density cut off at two standard
#' deviations, but not at three, so always declare bounds.
#'
#' @section Chains that disagree, `vrmcmc_rhat`:
#' The R-hat of the raw draws or outputs is above 1.1. A control removes noise within the region
#' that a chain has seen, but cannot tell how much weight another region deserves, so a tight
#' interval proves nothing here. Run longer; look at the draws for separate modes; for a
#' hierarchical model, try the non-centred form. Above 1.5 the chains count as not settled; below
#' that, an exact fit does not warn.
#'
#' @section A funnel, `vrmcmc_funnel`:
#' The draws of a scale end where the density is too steep for the step, and not where it runs out,
#' as in a centred hierarchical model. The chains can then agree on a wrong answer, above all for
#' that scale's lower tail, and a longer run helps little. Use the non-centred form.
#'
#' @section Divergences, `vrmcmc_divergences`:
#' Stan had divergent transitions, so its draws may miss part of the posterior. `mcse` does not
#' count that.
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
#' @section Dominant weights, `vrmcmc_weights`:
#' A few importance weights, or for an integral a few values of the weighted integrand, carry most
#' of the total. Both the estimate and its standard error then rest on a handful of points. Widen or
#' move the proposal.
#'
#' @section A precision out of reach, `vrmcmc_precision`:
#' The run stopped at its cap before every error was below `precision`. Entries that are not flagged
#' are sound, but less precise. The quantile of a discrete output can stay in doubt however long the
#' run.
#'
#' @section Monte Carlo error that passes for the posterior, `vrmcmc_default_type`:
#' `confint()`, `vcov()` or `as.array()` of a fit was called without a `type`, by you or by a
#' package such as lmtest or bayesplot. See [vr_fit], or use the methods of a [vr_summary()].
#'
#' @section A term that depends on other rows, `vrmcmc_row_dependent`:
#' A term such as `rank(x)` or `cut(x, 3)` is computed anew from `newdata`, so [predict()] is right
#' only for the fitted data as a whole. Compute the term beforehand, as a column.
#'
#' @section Evidence, `vrmcmc_overlap` and `vrmcmc_missed_mass`:
#' See [vr_evidence()].
#'
#' @section Messages:
#' These have the class `vrmcmc_message`, and say how input was read.
#'
#' | Class | Says that |
#' |---|---|
#' | `vrmcmc_default_prior` | the default prior outweighs the data on some coefficients |
#' | `vrmcmc_pinned_intercept` | one `prior_sd` for all holds the intercept near its prior mean |
#' | `vrmcmc_unidentified` | only the prior determines a coefficient |
#' | `vrmcmc_dropped_rows` | rows with a missing value were dropped |
#' | `vrmcmc_text_numbers` | numbers stored as text were read as a factor |
#' | `vrmcmc_success_level` | this level of the response counts as success |
#' | `vrmcmc_fractional_successes` | proportions times `weights` are not whole numbers |
#' | `vrmcmc_unit_weights` | new rows get weight one, since `newdata` has no weights |
#' | `vrmcmc_dependent` | controls will not use some variables |
#' | `vrmcmc_not_finite` | a Stan variable that is not finite was left out |
#' | `vrmcmc_row_order` | ready values were taken in the order of the rows given to [as_chain()] |
#' | `vrmcmc_new_levels` | new levels in `newdata` get effects from the population of groups |
#' | `vrmcmc_taped` | RTMB gives the gradient; see [model_custom()] |
#' | `vrmcmc_no_gradient` | gradients come from differences, and why |
#' | `vrmcmc_flat_prior` | [model_tmb()] adds no prior |
#' | `vrmcmc_model_methods` | gradients come from cmdstanr's model methods |
#' | `vrmcmc_recompiling` | a saved brms model had to be compiled again |
#' | `vrmcmc_no_scouts` | the far tails could not be checked |
#' | `vrmcmc_serial` | the model draws R's random numbers, so its chains ran in this process |
#' | `vrmcmc_dropped_constants` | a Stan program's `~` leaves constants out of the evidence |
#'
#' @section Errors:
#' Errors that R code of this package raises have the class `vrmcmc_error` and one of
#' `vrmcmc_bad_argument`, `vrmcmc_bad_data`, `vrmcmc_bad_model`, `vrmcmc_bad_gradient`,
#' `vrmcmc_bad_init`, `vrmcmc_bad_f`, `vrmcmc_bad_density`, `vrmcmc_bad_proposal`,
#' `vrmcmc_bad_stan_fit`, `vrmcmc_bad_stan_file`, `vrmcmc_diverged`, `vrmcmc_no_evidence`,
#' `vrmcmc_unsupported_control`, `vrmcmc_unsupported_family`, `vrmcmc_unsupported_method`,
#' `vrmcmc_too_large`, `vrmcmc_compile_failed`, `vrmcmc_worker_failed`, `vrmcmc_missing_package` and
#' `vrmcmc_format`. An `f` that summarises across draws also has the class `vrmcmc_across_draws`;
#' use [vr_summary()] for that.
#'
#' An exception in a compiled model has the class `vrmcmc_bad_model`, and an object whose parts were
#' altered gives `vrmcmc_damaged`. An error in your own log density or gradient reaches you as it
#' is, except in [vr_evidence()], which says that it arose far from the draws.
#'
#' @name vr_warnings
#' @examples
#' set.seed(1)
#' two_modes <- model_mixture(c(-6, 6))
#' tryCatch(vr_mala(two_modes, n = 500), vrmcmc_rhat = conditionMessage)
NULL
