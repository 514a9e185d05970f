# The design matrix, the offset, and each row's successes and failures.
read_regression <- function(formula, data) {
  insist(inherits(formula, "formula") && length(formula) == 3, formula, "formula",
         "a formula with a response, such as y ~ x")
  reading <- function(code) {
    tryCatch(code, error = function(e) {
      fail("bad_data", "`formula` could not be read from `data`: %s", conditionMessage(e))
    })
  }
  if (is.data.frame(data) && nrow(data) == 0) fail("bad_data", "`data` has no rows.")
  everything <- reading(stats::model.frame(formula, data, na.action = stats::na.pass))
  frame <- reading(stats::model.frame(formula, data, na.action = stats::na.omit,
                                      drop.unused.levels = TRUE))
  if (nrow(frame) == 0) fail("bad_data", "`data` has no rows without a missing value.")
  if (nrow(frame) < nrow(everything)) {
    inform("dropped_rows", "Dropped %s with missing values.",
           plural(nrow(everything) - nrow(frame), "row"))
  }

  design <- reading(stats::model.matrix(attr(frame, "terms"), frame))
  if (ncol(design) == 0) fail("bad_data", "`formula` has no coefficients to estimate.")
  offset <- as.numeric(stats::model.offset(frame) %||% numeric(nrow(frame)))
  infinite <- c(colnames(design)[colSums(!is.finite(design)) > 0],
                if (!all(is.finite(offset))) "offset")
  if (length(infinite) > 0) fail("bad_data", "%s has infinite values.", quoted(infinite))
  counts <- response_counts(frame[[1]], names(frame)[1], levels(everything[[1]]))
  list(design = design, offset = offset, counts = counts)
}

response_counts <- function(response, name, declared_levels) {
  if (NCOL(response) == 2) {
    if (!is.numeric(response) || !all(is.finite(response) & response >= 0) || sum(response) == 0) {
      fail("bad_data", "The response %s must hold counts of successes and failures.", quoted(name))
    }
    return(matrix(as.numeric(response), ncol = 2))
  }
  if (is.character(response)) response <- factor(response)
  if (is.factor(response)) response <- factor_successes(response, name, declared_levels)
  if (NCOL(response) != 1 || !all(response %in% 0:1)) {
    fail("bad_data", "The response %s must be 0 or 1, but has the values %s.",
         quoted(name), quoted(sort(unique(c(response)))))
  }
  cbind(as.numeric(response), 1 - as.numeric(response))
}

factor_successes <- function(response, name, declared_levels) {
  # When every row has one value, the declared levels still tell which of the two it is.
  levels <- if (length(declared_levels) == 2) declared_levels else levels(response)
  if (length(levels) != 2) {
    fail("bad_data", "The response %s must have two values, but has %d: %s.",
         quoted(name), length(levels), quoted(levels))
  }
  response == levels[2]
}
