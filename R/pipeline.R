# The one way from outputs to corrected residuals, for vr_estimate(), streaming and vr_compare().
# A "plan" is a list of stages, any of which may have been replaced by its correction.

# Returns the `residuals`, the `records` of the steps that ran, and the `plan` as it was trained.
run_pipeline <- function(plan, view, residuals) {
  records <- list()
  for (i in seq_along(plan)) {
    plan[i] <- list(train_step(plan[[i]], view, residuals, records))
    if (is.null(plan[[i]])) next
    done <- apply_correction(plan[[i]], view, residuals)
    residuals <- done$residuals
    records <- c(records, list(done$record))
    release_memory(view$chain)
  }
  list(residuals = residuals, records = records, plan = plan)
}

# The step's correction; NULL for a stage that does not apply.
train_step <- function(step, view, residuals, earlier) {
  if (!is_stage(step)) return(step)
  if (stage_applies(step, view, earlier)) train_stage(step, view, residuals, earlier)
}

is_stage <- function(step) inherits(step, "vr_stage")

# A plan for other draws than the view's. Stages whose `fits_on` is not among `ready` stay as they
# are, to be trained on the draws that they correct.
train_ahead <- function(stages, view, residuals, ready = "other") {
  waits <- !stage_property(stages, "fits_on") %in% ready
  # Each stage learns from what the earlier ones leave, but a lone one need correct nothing here.
  trained <- if (length(stages) != 1) {
    run_pipeline(stages, view, residuals)$plan
  } else {
    list(if (!waits) train_step(stages[[1]], view, residuals, list()))
  }
  replace(trained, waits, stages[waits])
}

stage_property <- function(stages, name) unlist(lapply(stages, `[[`, name))

learns_ahead <- function(stages) "other" %in% stage_property(stages, "fits_on")
