# "Terms" are plain data that describe columns with mean zero. "Columns" are handles on C++ objects
# that make their values a block of draws at a time.

# `step_bias` and `assumes` are as in new_record().
new_terms <- function(class, step_bias, assumes = character(), ...) {
  structure(list(step_bias = step_bias, assumes = assumes, ...), class = class)
}

# Terms that rest on Stein's identity.
new_stein_terms <- function(class, ..., polynomial = FALSE) {
  new_terms(class, "reduced", stein_assumptions(polynomial), ...)
}

stein_assumptions <- function(polynomial = FALSE) {
  c("vanishing_edges", "settled", "second_moments", if (polynomial) "fourth_moments")
}

term_columns <- function(terms, view) UseMethod("term_columns")

ones <- function() cpp_constant_columns(1)

join_columns <- function(...) cpp_joined_columns(unlist(list(...)))

# The Gram matrices of more columns than this take too long to build and solve.
most_columns <- 2000

check_column_limit <- function(count, label, way_out) {
  if (count > most_columns) {
    fail("too_large", "%s needs %s columns here, and the limit is %s. %s", label, counted(count),
         counted(most_columns), way_out)
  }
}

check_columns <- function(count, view, label, way_out, draws_per_column = 1.25) {
  check_column_limit(count, label, way_out)
  draws <- draw_count(view$chain)
  if ((count + 1) * draws_per_column > draws) {
    fail("too_large", "%s needs %s columns here, too many for %s draws. %s", label, counted(count),
         counted(draws), way_out)
  }
}

# Subtracts the terms' columns times `coefficients`, which is columns x outputs x fits.
linear_correction <- function(terms, coefficients, label, assumes = terms$assumes, inflation = 1,
                              added_variance = 0, ...) {
  new_correction("vr_linear", terms = terms, coefficients = coefficients, label = label,
                 assumes = assumes, inflation = inflation, added_variance = added_variance, ...)
}

#' @export
apply_correction.vr_linear <- function(correction, view, residuals) {
  terms <- correction$terms
  if (all(correction$coefficients == 0)) {
    return(corrected(residuals, new_record(correction$label, terms$step_bias)))
  }
  residuals <- subtract_columns(residuals, view, term_columns(terms, view), correction$coefficients)
  corrected(widen_error(residuals, correction$added_variance, correction$inflation),
            new_record(correction$label, terms$step_bias, correction$assumes))
}

# The same correction, leaving some outputs as they are.
without_outputs <- function(correction, outputs) UseMethod("without_outputs")

#' @export
without_outputs.vr_linear <- function(correction, outputs) {
  correction$coefficients[, outputs, ] <- 0
  correction$label[outputs] <- ""
  correction$inflation[outputs] <- 1
  correction
}
