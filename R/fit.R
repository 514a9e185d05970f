#' Fits
#'
#' A `vr_fit` holds estimates of means, with their Monte Carlo errors.
#'
#' Printing shows each output's mean, sd and 95% credible interval, then the mean's Monte Carlo
#' error. The sd and the interval are those of [vr_summary()] where the fit was run to a
#' `precision`, or has the default control and few enough draws and variables for that to be quick.
#' Otherwise they are the plain ones, and labelled so. Printing calls none of your code. A
#' `*` marks each entry whose error cannot be trusted; see [vr_warnings].
#'
#' `summary()` and `as.data.frame()` give a row per output, with these columns:
#'
#' | Column | Meaning |
#' |---|---|
#' | `variable` | the output's name |
#' | `estimate`, `mcse` | the controlled estimate and its standard error |
#' | `lower`, `upper` | the 95% interval of that error: not a credible interval |
#' | `plain`, `plain_mcse` | the plain average and its standard error |
#' | `vrf` | the variance reduction factor, `(plain_mcse / mcse)^2` |
#' | `step_bias` | the chain's mean minus the target's: 0 if Metropolis, `NA` where unknown |
#' | `rhat` | the rank-normalised split R-hat of the raw values, thinned beyond 40,000 draws |
#' | `ess` | the effective sample size of the raw values |
#' | `pareto_k` | the shape of their tail, down to -1 for bounded ones; see [vr_warnings] |
#'
#' The element `chosen` says in words which terms each output got, `estimand` is `"target"` or
#' `"chain"`, and `chain` is the [vr_chain], unless the draws were not kept.
#'
#' @param x,object A `vr_fit`.
#' @param digits Whole number of significant digits for standard errors. Estimates get as many
#'   decimals as those, up to `digits + 2` significant digits of the sd.
#' @param parm Character or integer vector: which outputs. All by default.
#' @param level Number between 0 and 1: the intervals' coverage.
#' @param type For `confint()` and `vcov()`, `"monte_carlo"` or `"posterior"`. For `as.array()`,
#'   `"corrected"` or `"draws"`. `NULL` is the first of each, with a warning of class
#'   `vrmcmc_default_type`, since it is easily taken for the second.
#' @param ... Ignored.
#' @return For k outputs, `coef()` gives a named vector of length k, `confint()` a k x 2 matrix,
#'   `vcov()` a k x k matrix, and `as.array()` an array of iterations x chains x outputs:
#'
#' | Call | `"monte_carlo"`, `"corrected"` | `"posterior"`, `"draws"` |
#' |---|---|---|
#' | `confint()` | intervals for the means' Monte Carlo errors | credible intervals |
#' | `vcov()` | the covariance of those errors | controlled sds, with the draws' correlations |
#' | `as.array()` | the values of `f` less the control | the values of `f` |
#'
#' `as.matrix()` gives the values of `f`, with the chains stacked.
#' @seealso [vr_summary()], [autoplot.vr_fit()], [vr_efficiency()]
#' @name vr_fit
#' @examples
#' set.seed(1)
#' fit <- vr_ula(model_logistic(case ~ spontaneous + induced, infert))
#' summary(fit)
#' coef(fit)
#' confint(fit, type = "posterior")
#' confint(fit, level = 0.99, type = "monte_carlo")
NULL

# From what estimate() gives for the mean. `n` is the draws of each chain.
new_fit <- function(result, control, seconds, n = result$found$view$chain$n) {
  found <- result$found
  means <- result$table
  view <- found$view
  chain <- view$chain
  plain <- found$plain
  reduced <- found$reduced
  reach <- stats::qnorm(0.975) * means$mcse
  rhat <- if (offers(view, "draws")) output_rhat(found$outputs, view) else NA * reach
  table <- list2DF(c(
    means[c("variable", "estimate", "mcse")],
    list(lower = means$estimate - reach, upper = means$estimate + reach),
    means[c("plain", "plain_mcse", "vrf")],
    list(step_bias = found$scales$scale * step_bias(found$outputs, view)$mean,
         rhat = unname(rhat)),
    means[c("ess", "pareto_k", "flag", "shortfall")]
  ))
  labels <- join_labels(found$records, nrow(table))
  new_object(
    "vr_fit", table = table, control = control$label, method = control,
    sampler = chain$sampler$name,
    chosen = stats::setNames(ifelse(labels == "", "plain average", labels), table$variable),
    estimand = if (found$bias_treatment == "included") "chain" else "target",
    bias_treatment = found$bias_treatment, subject = chain_subject(chain),
    auxiliary = auxiliary_names(chain),
    source = chain$description %||% describe_chain(chain, n), seconds = seconds,
    variance_ratio = ifelse(plain$sd > 0, (reduced$sd / plain$sd)^2, 1),
    batches = list(plain = plain$batch_sums, reduced = reduced$batch_sums,
                   weight = plain$batch_weight, ends = plain$batch_ends, scale = found$scales$scale)
  )
}

# The fit with its draws, and with all that the user's code gave, so that no summary of it need call
# that again.
with_draws <- function(fit, found) {
  f <- found$outputs$f
  fit$chain <- found$view$chain
  fit$made <- c(verdicts(found$view), stored(found$view$made, "tempered"))
  fit$outputs <- list(f = if (is_computable(f)) self_contained(f) else f,
                      made = stored(found$outputs$made,
                                    c("scales", "steps", "tails",
                                      if (!is.null(f)) c("draws", "tempered"))))
  fit$corrected <- c(list(values = residual_values(found$residuals)),
                     found$scales[c("centre", "scale")])
  fit
}

# What its averages are about: an "integral", a "target" given by a density or a generator, or else
# only its own stationary "law".
chain_subject <- function(chain) {
  if (offers(chain, "proposal")) return("integral")
  if (offers(chain, "density") || offers(chain, "generator")) "target" else "law"
}

check_fit <- function(fit, name = "fit") {
  check_object(fit, name, "vr_fit", "a fit, such as vr_estimate() returns")
}
