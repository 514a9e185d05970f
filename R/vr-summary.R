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
#' @param x For `vr_summary()`, a [vr_fit] that kept its draws, a [vr_chain], or a Stan fit (see
#'   [as_chain()]). For `quantile()`, such a `vr_fit`. For the other methods, a `vr_summary`.
#' @param f What to summarise, as in [vr_estimate()]. `NULL` is the `f` of a fit, and else every
#'   variable.
#' @param probs Numeric vector of probabilities, strictly between 0 and 1.
#' @param control A `vr_control`.
#' @param digits Whole number of significant digits for standard errors.
#' @param ... For `quantile()`, `f` and `control`. Otherwise ignored.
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
#' @seealso [vr_marginal()] for densities.
#' @examples
#' set.seed(1)
#' fit <- vr_mala(model_logistic(case ~ spontaneous + induced, infert), n = 1000)
#' vr_summary(fit)
#' as.data.frame(vr_summary(fit, ~ exp(induced)))
#' quantile(fit, c(0.05, 0.95))
#' @export
vr_summary <- function(x, f = NULL, probs = c(0.025, 0.5, 0.975), control = cv_auto()) {
  probs <- check_probs(probs)
  once_per_warning({
    subject <- summary_subject(x, f, control)
    kept <- if (!is.null(subject$means)) kept_summary(check_fit(x), probs, control)
    table <- summarise_subject(subject, summary_statistics(probs), kept)
    new_object("vr_summary", table = table, source = describe_chain(subject$view$chain),
               control = control$label)
  })
}

check_probs <- function(probs) {
  holds <- is.numeric(probs) && isTRUE(all(probs > 0 & probs < 1))
  unique(as.numeric(insist(holds, probs, "probs", "numbers strictly between 0 and 1")))
}

#' @rdname vr_summary
#' @export
quantile.vr_fit <- function(x, probs = c(0.025, 0.5, 0.975), ...) {
  quantiles_of <- function(f = NULL, control = cv_auto()) {
    table <- estimate_subject(summary_subject(x, f, control),
                              list(statistic_mean(), statistic_quantiles(distinct)))
    table <- table[table$statistic != "mean", ]
    warn_of_flags(table)
    wide_column(table, "estimate")[, match(probs, distinct), drop = FALSE]
  }
  distinct <- check_probs(check_finite(probs, "probs"))
  unknown <- setdiff(names(list(...)), c("", "f", "control"))
  if (length(unknown) > 0) bad_argument("quantile() of a fit has no argument %s.", quoted(unknown))
  once_per_warning(quantiles_of(...))
}

check_summary <- function(x) check_object(x, "x", "vr_summary", "a summary from vr_summary()")

# Up to format 3 no entry was flagged.
#' @export
migrate.vr_summary <- function(x) replace(x, "table", list(without_flags(x$table)))

#' @rdname vr_summary
#' @export
as.data.frame.vr_summary <- function(x, ...) shown_columns(check_summary(x)$table)

#' @rdname vr_summary
#' @export
print.vr_summary <- function(x, digits = 2, ...) {
  table <- check_summary(x)$table
  digits <- check_count(digits, "digits", most = 15)
  cat(sprintf("<vr_summary> %s\n", x$source))
  wide <- function(column) wide_column(table, column)
  shown <- format_statistics(wide("estimate"), wide("mcse"), digits, wide("flag") != "")
  worst <- apply(wide("mcse"), 1, max)
  print(cbind(shown, "largest mcse" = format_error(worst, digits),
              "least vrf" = format_gain(apply(wide("vrf"), 1, min), digits)),
        quote = FALSE, right = TRUE)
  say("mcse: Monte Carlo standard error. vrf: how many times more draws the plain statistic would
       need. as.data.frame() has both for every entry.", flag_sentence(table$flag),
      sprintf("Control: %s.", x$control))
  invisible(x)
}
