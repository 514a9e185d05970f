# A stage is plain data. train_stage() learns a correction from some draws, or NULL if it finds
# nothing to do there.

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

train_stage <- function(stage, view, residuals) UseMethod("train_stage")

# A stage may also know the whole law of some outputs; see marginal_laws() for the result, and for
# the `...` that say where it is wanted.
stage_laws <- function(stage, view, outputs, ...) UseMethod("stage_laws")

#' @export
stage_laws.default <- function(stage, view, outputs, ...) NULL

# From the first stage that knows any; NULL if none does.
control_laws <- function(control, view, outputs, ...) {
  for (stage in control$stages) {
    laws <- stage_laws(stage, view, outputs, ...)
    if (!is.null(laws)) return(laws)
  }
  NULL
}
