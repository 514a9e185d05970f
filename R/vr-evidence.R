#' Model evidence, with its Monte Carlo error
#'
#' The log of the integral of a model's density, by bridge sampling. For a likelihood times a prior
#' that is the log marginal likelihood. The difference of two is a log Bayes factor, and its error
#' is the root of the sum of their squared `mcse`.
#'
#' @section Which constants count:
#' | Model | Result |
#' |---|---|
#' | a built-in regression | the evidence, with every constant of the likelihood and the prior |
#' | [model_gaussian()], [model_mixture()] | 0, since they are normalised densities |
#' | [model_custom()], [model_compiled()] | the log integral of the density **as written** |
#' | a Stan program | the same; `y ~ normal(...)` **drops constants** |
#'
#' For a Bayes factor, write every constant: `dnorm(log = TRUE)` in R, and
#' `target += normal_lpdf(...)` in Stan. Priors must be proper, and one that a bound cuts off must
#' be divided by the mass that is left. Stan's `unit_vector` adds a constant of its own. The
#' Jacobians of bounds are counted for you.
#'
#' @section Method:
#' The first fifth of each chain fits a Gaussian, on the unconstrained scale. The other draws, and
#' evenly spread points that reach into its far tails, give two means whose ratio is the integral.
#' In many dimensions each half fits the Gaussian for the other, and the two results are averaged.
#' [cv_auto()] corrects the draws' mean where that has the larger error, and ULA's step bias is
#' removed by path weights. The density is evaluated three to five times per draw, also far beyond
#' the draws, on `getOption("vrmcmc.threads")` threads unless it calls R. A chain always gives the
#' same result, whatever the seed or the threads. A Gaussian posterior with gradients gives an exact
#' one.
#'
#' @section Warnings and refusals:
#' * `vrmcmc_overlap`: the posterior is so unlike a Gaussian that a few points decide the result.
#' * `vrmcmc_missed_mass`: the Gaussian's points found mass where no chain went. A distant mode that
#'   the chains missed stays unseen, and the result is then the integral over the other modes.
#' * Those of [vr_warnings]. After a jump, an undeclared edge, heavy tails or chains that are far
#'   apart, no control is used. A log density of `NaN`, or a point that Stan rejects, counts as
#'   zero density.
#' * The error `vrmcmc_no_evidence` says why a density cannot be evaluated, as for a diffusion, or
#'   for draws that came with gradients only.
#'
#' @param x A [vr_glm()]; or a [vr_fit] that kept its draws, or a [vr_chain], from a model with a
#'   density; for other draws use `as_chain(draws, model)`. Or a fit from rstan, brms or rstanarm
#'   that [as_chain()] accepts: the fit itself, not its chain. Only brms's may come from another R
#'   process. For the methods, a `vr_evidence`.
#' @param digits Whole number of significant digits for the standard error.
#' @param ... Ignored.
#' @return A list of class `vr_evidence`, of which `as.data.frame()` makes one row:
#'
#' | Element | Meaning |
#' |---|---|
#' | `log_evidence`, `mcse` | numbers: the estimate and its standard error |
#' | `as_written` | `TRUE` if only the constants that you wrote are counted |
#' | `overlap` | the share of its mass that the posterior has in common with the Gaussian |
#' | `chosen` | in words, the terms that corrected the draws' mean |
#' @references Meng and Wong (1996), Simulating ratios of normalizing constants via a simple
#'   identity, *Statistica Sinica* 6. Meng and Schilling (2002), Warp bridge sampling, *Journal of
#'   Computational and Graphical Statistics* 11.
#' @examples
#' set.seed(1)
#' both <- vr_evidence(sample_mala(model_logistic(case ~ spontaneous + induced, infert)))
#' one <- vr_evidence(sample_mala(model_logistic(case ~ spontaneous, infert)))
#' both
#' c(log_bayes_factor = both$log_evidence - one$log_evidence, mcse = sqrt(both$mcse^2 + one$mcse^2))
#' @export
vr_evidence <- function(x) {
  once_per_warning({
    chain <- evidence_chain(x)
    found <- bridge_evidence(chain, default_threads())
  })
  new_object("vr_evidence", log_evidence = found$log_evidence, mcse = found$mcse,
             as_written = !counts_constants(chain$model), overlap = found$overlap,
             chosen = found$chosen, label = chain$model$label, source = describe_chain(chain))
}

#' @rdname vr_evidence
#' @export
as.data.frame.vr_evidence <- function(x, ...) {
  x <- check_object(x, "x", "vr_evidence", "a result of vr_evidence()")
  list2DF(x[c("log_evidence", "mcse", "as_written", "overlap", "chosen")])
}

#' @rdname vr_evidence
#' @export
print.vr_evidence <- function(x, digits = 2, ...) {
  check_object(x, "x", "vr_evidence", "a result of vr_evidence()")
  digits <- check_count(digits, "digits", most = 15)
  decimals <- min(max(digits - 1 - floor(log10(x$mcse)), 0), 8)
  cat(sprintf("<vr_evidence> %s\n%s\nlog evidence %.*f, mcse %s\n", x$label, x$source,
              as.integer(decimals), round(x$log_evidence, decimals) + 0,
              format_error(x$mcse, digits)))
  say(sprintf("mcse: Monte Carlo standard error. The bridge overlaps by %g%%.",
              signif(100 * x$overlap, 2)),
      if (x$as_written) {
        "This is the log integral of the density as written. It is the model's evidence only if that
         has every constant of the likelihood and the prior; Stan's `~` drops them."
      })
  invisible(x)
}
