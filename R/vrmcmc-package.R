#' vrmcmc: variance reduction for Markov chain Monte Carlo
#'
#' A chain records how it was made, a control turns that record into terms with mean zero, and an
#' estimator subtracts them and says how large the error still is.
#'
#' * For a regression or a mixed model, use [vr_glm()]. For your own density, use [vr_mala()] or
#'   [vr_ula()] on a [model_custom()] or a [model_tmb()].
#' * [vr_summary()] gives means, sds and credible intervals, of such a fit or of one from Stan.
#'   [vr_marginal()] gives densities, and [vr_evidence()] the marginal likelihood.
#' * For draws from any other sampler, use [as_chain()].
#' * [vr_compare()] shows what each control buys on your model.
#' * [vr_sde()] and [vr_integrate()] cover diffusions and importance sampling.
#' * [vr_warnings] explains each warning, [vr_glossary] the words, and [vr_parallel] the options.
#'
#' @useDynLib vrmcmc, .registration = TRUE
#' @importFrom Rcpp evalCpp
#' @importFrom stats coef confint quantile vcov
#' @keywords internal
"_PACKAGE"

# ggplot2's autoplot() is re-exported, but loaded only when used: it takes ten times as long to load
# as this package, and makes every garbage collection slower.
.onLoad <- function(libname, pkgname) {
  delayedAssign("autoplot", ggplot2::autoplot, assign.env = topenv(environment()))
  for (package in names(guarded_generics)) guard_when_loaded(package)
}
