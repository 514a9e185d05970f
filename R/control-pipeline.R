# The one way from outputs to corrected residuals. Any of a control's stages may have been replaced
# by the correction that it learnt elsewhere.

# Returns the `residuals`, the `records` of the steps that ran, and the `corrections`.
run_pipeline <- function(stages, view, residuals) {
  records <- list()
  for (i in seq_along(stages)) {
    if (is_stage(stages[[i]])) stages[i] <- list(train_stage(stages[[i]], view, residuals))
    if (is.null(stages[[i]])) next
    done <- apply_correction(stages[[i]], view, residuals)
    residuals <- done$residuals
    records <- c(records, list(done$record))
    # A mixed model's chain is large for its effects, of which few are read at a time.
    if (effect_count(view$chain) == 0) release_memory(view$chain)
  }
  list(residuals = residuals, records = records, corrections = stages)
}

is_stage <- function(step) inherits(step, "vr_stage")

# The control, for other draws than the view's. Stages whose `fits_on` is not among `ready` stay as
# they are, to be trained on the draws that they correct.
train_control <- function(control, view, outputs, ready = "other") {
  stages <- control$stages
  waits <- !stage_property(control, "fits_on") %in% ready
  residuals <- first_residuals(outputs, view)
  # Each stage learns from what the earlier ones leave, but a lone one need correct nothing here.
  trained <- if (length(stages) != 1) {
    run_pipeline(stages, view, residuals)$corrections
  } else {
    list(if (!waits) train_stage(stages[[1]], view, residuals))
  }
  control$stages <- replace(trained, waits, stages[waits])
  control
}

stage_property <- function(control, name) unlist(lapply(control$stages, `[[`, name))

learns_ahead <- function(control) "other" %in% stage_property(control, "fits_on")
