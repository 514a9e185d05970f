# A stage is plain data with up to three methods. stage_applies() says whether it has anything to do
# on these draws. train_stage() learns a "correction", which is plain data too, or NULL if it
# finds nothing to do. apply_correction() returns new residuals, and a record of what it did.

# `needs` lists what a chain must offer, or be refused. `fits_on` says which draws it learns from:
#   "other"   training chains, or else the other folds
#   "same"    those that it corrects, or when streaming a pilot of the same run
#   "all"     those that it corrects, all at once
# With `pools`, its result on a chain depends on the chains corrected with it. `least_degree` is
# that of a full polynomial which it cannot do without.
new_stage <- function(class, label, needs, ..., fits_on = "other", pools = FALSE,
                      least_degree = 0) {
  structure(list(label = label, needs = needs, fits_on = fits_on, pools = pools,
                 least_degree = least_degree, ...),
            class = c(class, "vr_stage"))
}

# `earlier` holds the records of the stages that ran before.
stage_applies <- function(stage, view, earlier) UseMethod("stage_applies")

#' @export
stage_applies.default <- function(stage, view, earlier) TRUE

train_stage <- function(stage, view, residuals, earlier) UseMethod("train_stage")

new_correction <- function(class, ...) structure(list(...), class = c(class, "vr_correction"))

# Returns corrected().
apply_correction <- function(correction, view, residuals) UseMethod("apply_correction")

# `label` says in words what all outputs got, or each; "" for nothing. It is only ever printed.
# `assumes` lists what must hold for the subtracted terms to have mean zero:
#   "vanishing_edges"   a density that is continuous, and vanishes where its support ends
#   "settled"           chains that have reached their stationary law
#   "second_moments", "fourth_moments"   tails light enough for these to be finite
# `step_bias` says what became of that bias, on a chain that has one:
#   "none"      nothing was subtracted
#   "kept"      the terms have mean zero under the chain's law
#   "reduced"   they have mean zero under the target, and take part of the bias with them
#   "removed"   none is left
#   "counted"   what is left must be added to the standard error
# `gain` is each output's variance reduction on held-out draws, if later stages may go by it.
# `declined` lists the assumptions for which a stage held back, and `restarted` the outputs on which
# it undid the earlier stages.
new_record <- function(label, step_bias, assumes = character(), gain = NULL, declined = NULL,
                       restarted = NULL) {
  stopifnot(step_bias %in% c("none", "kept", "reduced", "removed", "counted"))
  list(label = label, step_bias = step_bias, assumes = assumes, gain = gain, declined = declined,
       restarted = restarted)
}

corrected <- function(residuals, record) list(residuals = residuals, record = record)

# One stage's corrections of different outputs.
#' @export
apply_correction.vr_by_group <- function(correction, view, residuals) {
  records <- list()
  for (part in correction$parts) {
    done <- apply_correction(part, view, residuals)
    residuals <- done$residuals
    records <- c(records, list(done$record))
  }
  corrected(residuals, new_record(join_labels(records, residuals$count), records[[1]]$step_bias,
                                  all_assumptions(records)))
}

#' @export
without_outputs.vr_by_group <- function(correction, outputs) {
  replace(correction, "parts", list(lapply(correction$parts, without_outputs, outputs)))
}
