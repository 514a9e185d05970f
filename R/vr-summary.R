#' Means, standard deviations and credible intervals
#'
#' The whole posterior summary, each entry with its Monte Carlo error. The quantiles are those of
#' the posterior, so the default ones give its median and 95% credible interval.
#'
#' With [cv_auto()], an output that is a monotone function of a linear combination of the variables
#' gains most: a variable itself, an odds ratio, a prediction. It is recognised from its values, and
#' its quantiles come from the score of its marginal law; see `vignette("methods")`. Bounded
#' variables count on their log or logit scale. For any other output or control, the control
#' corrects the share of draws below each quantile. ULA's step bias is removed as it is for means.
#'
#' Quantiles never cross, and those of a discrete output are values that it takes. They stay within
#' the range of the draws, unless a linear output's marginal law has a Gaussian tail there.
#'
#' An entry whose error cannot be trusted gets a warning, and a `*` in the print: see [vr_warnings].
#'
#' @param x,object A [vr_fit] that kept its draws, or a [vr_chain]; for `vr_summary()` also a
#'   [vr_glm()] or a Stan fit (see [as_chain()]).
#' @param f What to summarise, as in [vr_estimate()]. `NULL` is the `f` of a fit, and else every
#'   variable.
#' @param probs Numeric vector of probabilities, strictly between 0 and 1.
#' @param control A `vr_control`.
#' @param variables `NULL` for all outputs, or a character vector of names or stems: `"b"` stands
#'   for `b[1]` and `b_age` too. Only those are computed. A mixed model's single effects are left
#'   out unless it names them.
#' @param ... For `quantile()`, `f` and `control`. For `summary()`, the arguments above.
#' @return A `vr_summary`, which prints a row per variable. `as.data.frame()` gives a row per
#'   variable and statistic:
#'
#' | Column | Meaning |
#' |---|---|
#' | `variable` | the output's name |
#' | `statistic` | `"mean"`, `"sd"`, `"q2.5"`, `"q50"`, ... |
#' | `estimate`, `mcse` | the controlled estimate and its standard error |
#' | `plain`, `plain_mcse` | the same from the draws as they are |
#' | `vrf` | the variance reduction factor, `(plain_mcse / mcse)^2` |
#' | `ess` | the effective sample size of the raw output, its square, or a quantile's indicator |
#' | `pareto_k` | the shape of the tail of the raw output or its square; -1 for a quantile |
#'
#' `quantile()` gives a numeric matrix of variables x `probs`.
#' @seealso [vr_summary_methods] for tables and plots of the result, and [vr_marginal()] for
#'   densities.
#' @examples
#' set.seed(1)
#' fit <- vr_mala(model_logistic(case ~ spontaneous + induced, infert), n = 1000)
#' vr_summary(fit)
#' vr_summary(fit, variables = "induced")
#' as.data.frame(vr_summary(fit, ~ exp(induced)))
#' quantile(fit, c(0.05, 0.95))
#' @export
vr_summary <- function(x, f = NULL, probs = c(0.025, 0.5, 0.975), control = cv_auto(),
                       variables = NULL) {
  probs <- check_probs(probs)
  x <- unwrapped(x)
  once_per_warning({
    subject <- summary_subject(x, f, control)
    chain <- subject$view$chain
    main <- output_names(subject$outputs, subject$view)
    names <- if (is.null(variables)) main else nameable_outputs(subject)
    picked <- match_stems(variables, names, "variables")
    table <- if (!is.null(subject$means)) kept_summary(check_fit(x), probs, control)
    left <- picked[is.null(table) | picked > length(main)]
    table <- rbind(table, estimate_apart(subject, left, names[left] %in% chain$internal,
                                         summary_statistics(probs)))
    table <- variable_rows(table, names[picked])
    warn_of_flags(table)
    few <- length(picked) <= most_correlated
    new_summary(table, describe_chain(chain), control$label,
                correlations = if (few) draw_correlations(select_outputs(subject, picked)),
                auxiliary_names(chain),
                unshown = if (is.null(variables) && is.null(f)) chain$unshown)
  })
}

#' @rdname vr_summary
#' @export
quantile.vr_fit <- function(x, probs = c(0.025, 0.5, 0.975), ...) {
  quantiles_of <- function(f = NULL, control = cv_auto()) {
    subject <- summary_subject(x, f, control)
    subject_quantiles(subject, distinct)[, match(probs, distinct), drop = FALSE]
  }
  distinct <- check_probs(check_finite(probs, "probs"))
  unknown <- setdiff(names(list(...)), c("", "f", "control"))
  if (length(unknown) > 0) bad_argument("quantile() of a fit has no argument %s.", quoted(unknown))
  once_per_warning(quantiles_of(...))
}

#' @rdname vr_summary
#' @export
quantile.vr_chain <- function(x, probs = c(0.025, 0.5, 0.975), ...) quantile.vr_fit(x, probs, ...)

#' @rdname vr_summary
#' @export
summary.vr_chain <- function(object, ...) vr_summary(object, ...)
