# "Terms" are plain data that describe columns with mean zero. "Columns" are handles on C++ objects
# that make their values a block of draws at a time.

# `step_bias` and `assumes` are as in new_record().
new_terms <- function(class, step_bias, assumes = character(), ...) {
  structure(list(step_bias = step_bias, assumes = assumes, ...), class = class)
}

# Terms that rest on Stein's identity.
new_stein_terms <- function(class, ...) new_terms(class, "reduced", stein_assumptions(), ...)

stein_assumptions <- function() c("vanishing_edges", "settled")

term_columns <- function(terms, view) UseMethod("term_columns")

# Subtracts the terms' columns times `coefficients`, which is columns x `outputs` x fits. `...`
# may hold the `own` of subtract_columns().
linear_correction <- function(terms, coefficients, label, assumes = terms$assumes, inflation = 1,
                              outputs = seq_len(ncol(coefficients)), ...) {
  each <- function(x) rep_len(x, length(outputs))
  new_correction("vr_linear", terms = terms, coefficients = coefficients, label = each(label),
                 assumes = assumes, inflation = each(inflation), outputs = outputs, ...)
}

# The same correction, for the outputs that are `kept`.
restricted_correction <- function(correction, kept) {
  by_output <- intersect(c("outputs", "label", "inflation", "risk", "plain_variance", "own"),
                         names(correction))
  correction[by_output] <- lapply(correction[by_output], `[`, kept)
  correction$coefficients <- correction$coefficients[, kept, , drop = FALSE]
  correction
}

#' @export
apply_correction.vr_linear <- function(correction, view, residuals) {
  terms <- correction$terms
  outputs <- correction$outputs
  label <- replace(character(residuals$count), outputs, correction$label)
  if (all(correction$coefficients == 0)) {
    return(corrected(residuals, new_record(label, terms$step_bias)))
  }
  residuals <- subtract_columns(residuals, view, term_columns(terms, view), correction$coefficients,
                                outputs, correction[["own"]])
  inflation <- replace(rep(1, residuals$count), outputs, correction$inflation)
  corrected(widen_error(residuals, inflation = inflation),
            new_record(label, terms$step_bias, correction$assumes))
}

# Gives `terms` their features, and fits whatever else their columns need.
with_features <- function(terms, features, view) UseMethod("with_features")

#' @export
with_features.default <- function(terms, features, view) replace(terms, "features", list(features))
