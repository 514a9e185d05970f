# Reads a formula as glm() does, for any family. Returns the `design` matrix, the `offset`, and the
# `response` with its `response_name` and its `response_levels` before any were dropped.
read_regression <- function(formula, data) {
  insist(inherits(formula, "formula") && length(formula) == 3, formula, "formula",
         "a formula with a response, such as y ~ x")
  refuse_special_terms(formula[[3]], environment(formula) %||% globalenv())
  if (is.data.frame(data) && nrow(data) == 0) fail("bad_data", "`data` has no rows.")
  everything <- reading_data(stats::model.frame(formula, data, na.action = stats::na.pass))
  # na.omit() copies every column, even if it drops nothing.
  omit <- if (anyNA(everything)) stats::na.omit else stats::na.pass
  frame <- reading_data(stats::model.frame(formula, data, na.action = omit,
                                           drop.unused.levels = TRUE))
  if (nrow(frame) == 0) fail("bad_data", "`data` has no rows without a missing value.")
  if (nrow(frame) < nrow(everything)) {
    inform("dropped_rows", "Dropped %s with missing values.",
           plural(nrow(everything) - nrow(frame), "row"))
  }

  design <- reading_data(stats::model.matrix(attr(frame, "terms"), check_factors(frame)))
  rownames(design) <- NULL
  if (ncol(design) == 0) fail("bad_data", "`formula` has no coefficients to estimate.")
  offset <- as.numeric(stats::model.offset(frame) %||% numeric(nrow(frame)))
  infinite <- c(colnames(design)[!is.finite(colSums(design))],
                if (!all(is.finite(offset))) "offset")
  if (length(infinite) > 0) fail("bad_data", "%s has infinite values.", quoted(infinite))
  list(design = design, offset = offset, response = frame[[1]], response_name = names(frame)[1],
       response_levels = levels(everything[[1]]))
}

reading_data <- function(code) {
  tryCatch(code, error = function(e) {
    if (inherits(e, "vrmcmc_error")) stop(e)
    fail("bad_data", "`formula` could not be read from `data`: %s", conditionMessage(e))
  })
}

# Returns the frame with its text predictors as factors.
check_factors <- function(frame) {
  used <- which(rowSums(as.matrix(attr(attr(frame, "terms"), "factors"))) > 0)
  for (j in setdiff(used, 1)) {
    is_text <- is.character(frame[[j]]) && is.null(dim(frame[[j]]))
    if (is_text) frame[[j]] <- factor(frame[[j]])
    if (is.factor(frame[[j]])) check_levels(frame[[j]], names(frame)[j], is_text)
  }
  frame
}

check_levels <- function(column, name, is_text) {
  levels <- levels(column)
  if (length(levels) < 2) {
    fail("bad_data", "%s has the one value %s, so it has no effect to estimate. Take it out of
          `formula`.", quoted(name), quoted(levels))
  }
  numeric <- grepl("^\\s*[-+]?[0-9.,]*[0-9]([eE][-+]?[0-9]+)?\\s*%?$", levels)
  commas <- any(grepl(",", levels[numeric], fixed = TRUE))
  if (mean(numeric) > 0.5 && (is_text || commas)) {
    inform("text_numbers", "%s holds numbers as text, such as \"%s\", so it is read as a factor with
            %s. Convert it with %s, or write factor() if you mean that.", quoted(name),
           levels[numeric][which.max(nchar(levels[numeric]))], plural(length(levels), "level"),
           if (commas) "type.convert(dec = \",\") or read.csv2()" else "as.numeric()")
  }
  check_memory(length(column) * as.numeric(length(levels)),
               sprintf("The %s of %s", plural(length(levels), "level"), quoted(name)),
               "Make it numeric, or merge its levels.")
}
