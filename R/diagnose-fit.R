# The warnings that findings call for.

warn_of_findings <- function(found) {
  view <- found$view
  violation <- warn_of_violations(found)
  if (!identical(violation$against, "settled")) warn_of_step_bias(found)
  if (offers(view, "draws") && !identical(violation$class, "rhat")) warn_of_mixing(found)
  invisible(found)
}

# Returns the violation that it warned of, or NULL.
warn_of_violations <- function(found) {
  assumed <- all_assumptions(found$records)
  declined <- unlist(lapply(found$records, `[[`, "declined"))
  # Paths that run away spoil even a plain average.
  always <- if (offers(found$view, "drift")) "settled"
  violation <- first_violation(found$view, unique(c(declined, assumed, always))) %||%
    violation_of_terms(found)
  if (is.null(violation)) return(NULL)
  consequence <- if (violation$against %in% assumed) {
    " The control's terms do not have mean zero, so its estimate cannot be trusted."
  } else if (violation$against %in% declined) {
    " The default left out the terms that this would make wrong."
  }
  warn(violation$class, "%s", paste0(violation$words, consequence))
  violation
}

warn_of_step_bias <- function(found) {
  names <- found$scales$names
  bias <- function() step_bias(found$outputs, found$view)
  biased <- switch(found$bias_treatment, included = bias_matters(bias(), found$reduced),
                   reduced = keeps_bias(bias(), found$reduced), FALSE)
  has_density <- offers(found$view, "density")
  inexact <- !fits_exactly(found)
  if (any(biased)) {
    errors <- max(abs(bias()$mean / whole_error(found))[biased])
    warn("step_bias", "The step bias of %s is up to %s standard errors: the estimate is nearer the
          chain's mean than the target's. Use cv_auto(), a smaller `step`%s.",
         quoted(names[biased]), counted(signif(errors, 2)),
         if (has_density) ", or vr_mala()" else "")
  } else if (found$bias_treatment == "counted" && has_density && any(inexact)) {
    warn("step_bias", "The step bias of %s cannot be bounded at this step. Use vr_mala(), or a
          smaller `step`.", quoted(names[inexact]))
  }
}
