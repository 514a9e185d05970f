# The controlled means of some outputs, which is what every statistic is made from.

# Returns new_findings().
controlled_means <- function(view, outputs, control) {
  residuals <- first_residuals(outputs, view)
  plain <- summarise_residuals(residuals, view)
  # A long chain would have to make its values again for this.
  if (is.null(outputs$source)) {
    read_residuals(residuals, function(values) output_tails(outputs, view, values, plain$ess))
  }
  done <- run_pipeline(control$stages, view, residuals)
  reduced <- if (length(done$records) == 0) plain else summarise_residuals(done$residuals, view)
  found <- new_findings(view, outputs, done$records, plain, reduced)
  found$residuals <- done$residuals
  if (found$bias_treatment == "counted") found$bias_error <- remaining_bias(found)
  found
}

# The same; but if the terms do not average zero, stages that can hold back get the chance to.
checked_means <- function(view, outputs, control) {
  found <- controlled_means(view, outputs, control)
  violation <- violation_of_terms(found)
  if (is.null(violation) || !is.null(view_violation(view, "settled"))) return(found)
  view$made$settled <- violation
  controlled_means(view, outputs, control)
}

# All that statistics, fits and warnings go by. `plain` and `reduced` are summaries of the residuals
# before and after the stages, and `bias_error` is what the step bias adds to the error, all on the
# outputs' standardised `scales`.
new_findings <- function(view, outputs, records, plain, reduced, bias_error = 0) {
  list(view = view, outputs = outputs, scales = outputs$made$scales, records = records,
       plain = plain, reduced = reduced, bias_error = bias_error,
       bias_treatment = bias_treatment(records, view$chain,
                                       nearer_the_chain(step_bias(outputs, view), reduced)))
}

# On the user's scale.
mean_columns <- function(found) {
  scales <- found$scales
  list(estimate = on_user_scale(found$reduced$mean, scales),
       mcse = scales$scale * whole_error(found),
       plain = on_user_scale(found$plain$mean, scales),
       plain_mcse = scales$scale * found$plain$error, ess = found$plain$ess)
}

# No estimate is better than its rounding, or than a gradient from differences.
whole_error <- function(found) {
  if (length(found$records) == 0) return(found$plain$error)
  size <- abs(on_user_scale(found$reduced$mean, found$scales)) / found$scales$scale
  rounding <- 8 * .Machine$double.eps * (1 + size) +
    if (may_need_differences(found$view$chain$model)) 1e-8 else 0
  sqrt(found$reduced$error^2 + (found$plain$sd > 0) * rounding^2 + found$bias_error^2)
}

fits_exactly <- function(found) found$reduced$sd^2 < 1e4 * exact_share

# What was subtracted must average zero, or on a biased chain the step bias, within its error.
violation_of_terms <- function(found) {
  if (!"settled" %in% all_assumptions(found$records)) return(NULL)
  plain <- found$plain
  gap <- abs(plain$mean - found$reduced$mean)
  error <- sqrt(plain$error^2 + found$reduced$error^2)
  off <- plain$sd > 0 & beyond_chance(gap, error, plain)
  if (any(off) && has_step_bias(found$view$chain)) {
    bias <- step_bias(found$outputs, found$view)
    gap <- pmax(0, gap - abs(bias$mean))
    error <- sqrt(error^2 + bias$error^2)
    off <- off & beyond_chance(gap, error, plain)
  }
  if (!any(off)) return(NULL)
  cause <- if (offers(found$view, "score")) {
    "The density may jump or end at an undeclared bound, or the chains may not have settled."
  } else {
    "The chains may not have settled."
  }
  new_violation("settled", "terms", "The terms subtracted from %s should average zero, and miss it
                by up to %s standard errors. %s", quoted(found$scales$names[off]),
                counted(signif(max((gap / error)[off]), 2)), cause)
}
