# A correction is what a stage has learnt, as plain data. apply_correction() returns corrected():
# new residuals, and a record of what it did.

new_correction <- function(class, ...) structure(list(...), class = c(class, "vr_correction"))

apply_correction <- function(correction, view, residuals) UseMethod("apply_correction")

corrected <- function(residuals, record) list(residuals = residuals, record = record)

# `label` says in words what all outputs got, or each; "" for nothing. It is only ever printed.
# `assumes` lists what must hold for the subtracted terms to have mean zero:
#   "vanishing_edges"   a density that is continuous, and vanishes where its support ends
#   "settled"           chains that have reached their stationary law
# `step_bias` says what became of that bias, on a chain that has one:
#   "none"      nothing was subtracted
#   "kept"      the terms have mean zero under the chain's law
#   "reduced"   they have mean zero under the target, and take part of the bias with them
#   "removed"   none is left
#   "counted"   what is left must be added to the standard error
# `declined` lists the assumptions for which a stage held back, and `restarted` the outputs on which
# it undid the earlier stages.
new_record <- function(label, step_bias, assumes = character(), declined = NULL, restarted = NULL) {
  stopifnot(step_bias %in% c("none", "kept", "reduced", "removed", "counted"))
  list(label = label, step_bias = step_bias, assumes = assumes, declined = declined,
       restarted = restarted)
}

# Several corrections in turn, which count as one.
joined_correction <- function(parts) new_correction("vr_joined", parts = parts)

#' @export
apply_correction.vr_joined <- function(correction, view, residuals) {
  records <- list()
  for (part in correction$parts) {
    done <- apply_correction(part, view, residuals)
    residuals <- done$residuals
    records <- c(records, list(done$record))
  }
  corrected(residuals, new_record(join_labels(records, residuals$count), records[[1]]$step_bias,
                                  all_assumptions(records)))
}

# A stage's way to say that it would have subtracted terms, had what it `assumes` held.
declined <- function(assumes) new_correction("vr_declined", assumes = assumes)

#' @export
apply_correction.vr_declined <- function(correction, view, residuals) {
  corrected(residuals, new_record("", "none", declined = correction$assumes))
}
