# Runs a plan on kept draws, and measures the outputs before and after. Returns new_findings().
# `train(outputs)` gives the plan, once the outputs have their scale.
estimate_means <- function(view, outputs, train) {
  began <- now()
  residuals <- first_residuals(outputs, view)
  evaluation <- now() - began
  release_memory(view$chain)
  plain <- summarise_residuals(residuals, view)
  plain$ends <- read_residuals(residuals, plain_interval, view$weight, view$threads)
  bias <- measure_step_bias(view, residuals)
  rhat <- read_residuals(residuals, rank_rhat, view$chain$chains, view$threads)
  started <- now()
  plan <- train(residuals$outputs)
  findings <- function(view, residuals) {
    done <- run_pipeline(plan, view, residuals)
    seconds <- c(evaluation = evaluation, correction = now() - started)
    new_findings(view, done, plain, summarise_residuals(done$residuals, view), bias, rhat, seconds)
  }
  found <- findings(view, residuals)
  # Stages that can hold back get the chance to.
  doubt <- doubt_of_terms(found)
  if (is.null(doubt)) return(found)
  findings(with_doubt(view, doubt), first_residuals(found$outputs, view))
}

# The same for outputs derived from ones whose means have been checked. Only the step bias can be
# news, and only where it is not removed.
estimate_further_means <- function(view, outputs, stages) {
  residuals <- first_residuals(outputs, view)
  plain <- summarise_residuals(residuals, view)
  done <- run_pipeline(stages, view, residuals)
  reduced <- summarise_residuals(done$residuals, view)
  if (bias_treatment(done$records, view$chain, FALSE) %in% c("absent", "removed")) {
    return(new_findings(view, done, plain, reduced, bias = NULL, rhat = NULL, seconds = NULL))
  }
  bias <- measure_step_bias(view, first_residuals(done$residuals$outputs, view))
  found <- new_findings(view, done, plain, reduced, bias, rhat = NULL, seconds = NULL)
  warn_of_step_bias(found)
  found
}

# All that a statistic, a fit and the warnings go by. `done` is from run_pipeline(). `plain` and
# `reduced` are summaries of the residuals before and after it, and `bias` is the measured step
# bias, all on the standardised scale. When streaming, `view` and `done` are the last chunk's.
new_findings <- function(view, done, plain, reduced, bias, rhat, seconds) {
  list(view = view, outputs = done$residuals$outputs, residuals = done$residuals,
       records = done$records, plain = plain, reduced = reduced, bias = bias, rhat = rhat,
       seconds = seconds,
       bias_treatment = bias_treatment(done$records, view$chain, nearer_the_chain(bias, reduced)))
}

fits_exactly <- function(found) found$reduced$sd^2 < 1e4 * exact_share
