# The checks that the records of a fit call for.

warn_of_findings <- function(found) {
  view <- found$view
  chain <- view$chain
  assumed <- all_assumptions(found$records)
  order <- max(0, c(second_moments = 2, fourth_moments = 4)[assumed], na.rm = TRUE)
  doubt <- warn_of_doubts(found)
  if (order > 0) warn_if_heavy_tailed(chain, order, view$threads)
  if (has_step_bias(chain) && !identical(doubt$against, "settled")) warn_of_step_bias(found)
  if (offers(chain, "draws") && !identical(doubt$class, "rhat")) warn_of_mixing(found)
  invisible(found)
}

# Returns the doubt that it warned of, or NULL.
warn_of_doubts <- function(found) {
  assumed <- all_assumptions(found$records)
  declined <- unlist(lapply(found$records, `[[`, "declined"))
  # Paths that run away spoil even a plain average.
  always <- if (offers(found$view, "drift")) "settled"
  doubt <- first_doubt(found$view, unique(c(declined, assumed, always))) %||% doubt_of_terms(found)
  if (is.null(doubt)) return(NULL)
  consequence <- if (doubt$against %in% assumed) {
    " The control's terms do not have mean zero, so its estimate cannot be trusted."
  } else if (doubt$against %in% declined) {
    " The default left out the terms that this would make wrong."
  }
  warn(doubt$class, "%s", paste0(doubt$words, consequence))
  doubt
}

# Standard errors by which the subtracted terms may miss zero, for one output.
terms_limit <- 5

# What was subtracted must average zero, or on a biased chain the step bias, within its error.
doubt_of_terms <- function(found) {
  if (!"settled" %in% all_assumptions(found$records)) return(NULL)
  plain <- found$plain
  bias <- if (has_step_bias(found$view$chain)) found$bias else list(mean = 0, error = 0)
  missed <- pmax(0, abs(plain$mean - found$reduced$mean) - abs(bias$mean))
  error <- sqrt(plain$error^2 + found$reduced$error^2 + bias$error^2)
  limit <- terms_limit + log10(length(missed))
  off <- plain$sd > 0 & beyond_chance(missed, error, plain, limit)
  if (!any(off)) return(NULL)
  cause <- if (offers(found$view, "score")) {
    "The density may jump or end at an undeclared bound, or the chains may not have settled."
  } else {
    "The chains may not have settled."
  }
  new_doubt("settled", "terms", "The terms subtracted from %s should average zero, and miss it by up
            to %s standard errors. %s", quoted(found$outputs$names[off]),
            counted(signif(max((missed / error)[off]), 2)), cause)
}

# Which means miss zero by more than `limit` standard errors, had those been known. They are known
# only as well as the batches of their `summary` are many, independent and alike.
beyond_chance <- function(mean, error, summary, limit) {
  count <- length(summary$batch_weight)
  moments <- cpp_batch_moments(summary$batch_sums, as.numeric(summary$batch_weight))
  correlation <- pmin(pmax(moments[2, ] / moments[1, ], 0, na.rm = TRUE), 0.99)
  independent <- count * ((1 - correlation) / (1 + correlation))
  freedom <- 2 / (2 / independent + concentration(moments, count))
  (abs(mean) > -stats::qt(stats::pnorm(-limit), freedom) * error) %in% TRUE
}
