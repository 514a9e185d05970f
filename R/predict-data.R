# The `design` and `offset` of new data, with the levels, contrasts and bases of the fitted data.
read_new_rows <- function(layout, newdata) {
  frame <- with_fitted_types(new_frame(layout, newdata), layout)
  terms <- stats::delete.response(layout$terms)
  design <- reading_new_data(stats::model.matrix(terms, frame, contrasts.arg = layout$contrasts))
  offset <- or_null(reading_new_data(stats::model.offset(frame)), as.numeric)
  infinite <- c(colnames(design)[colSums(is.infinite(design)) > 0],
                if (any(is.infinite(offset))) "offset")
  if (length(infinite) > 0) {
    fail("bad_data", "%s has infinite values in `newdata`.", quoted(infinite))
  }
  list(design = design, offset = offset)
}

new_frame <- function(layout, newdata) {
  insist(is.list(newdata), newdata, "newdata", "a data frame")
  refuse_absent(setdiff(layout$variables, names(newdata)), layout)
  if (length(layout$dependent) > 0) {
    warn("row_dependent", "%s depends on the other rows, so in `newdata` it need not mean what it
          did in the fitted data, and the predictions may be wrong. Compute it beforehand, as a
          column.", quoted(layout$dependent))
  }
  terms <- stats::delete.response(layout$terms)
  reader <- as.call(list(quote(stats::model.frame), terms, quote(newdata),
                         offset = layout$offset, na.action = stats::na.pass))
  frame <- reading_new_data(eval(reader))
  if (is.data.frame(newdata) && nrow(frame) != nrow(newdata)) {
    fail("bad_data", "The formula finds %s, and `newdata` has %d. Write it in the data's columns, as
          x and not data$x.", plural(nrow(frame), "row"), nrow(newdata))
  }
  frame
}

refuse_absent <- function(absent, layout) {
  if (length(absent) == 0) return(invisible())
  for (code in c(as.list(attr(layout$terms, "variables"))[-(1:2)], layout$offset)) {
    holders <- intersect(indexed_names(code), absent)
    if (length(holders) > 0) {
      fail("bad_data", "The %s %s takes its values from %s, and not from the data's columns, so
            `newdata` cannot give new ones. Make the model again with the column's name alone, as x
            and not data$x.", if (identical(code, layout$offset)) "`offset`" else "term",
           quoted(deparse1(code)), quoted(holders))
    }
  }
  fail("bad_data", "`newdata` has no column %s, which the model uses.", quoted(absent))
}

# The d of d$x, d[["x"]] or d[, "x"].
indexed_names <- function(code) {
  if (!is.call(code)) return(character())
  indexes <- deparse1(code[[1]]) %in% c("$", "[[", "[") && is.name(code[[2]]) &&
    (identical(code[[1]], quote(`$`)) || is.character(code[[length(code)]]))
  c(if (indexes) as.character(code[[2]]), unlist(lapply(code, indexed_names)))
}

reading_new_data <- function(code) {
  tryCatch(code, error = function(e) {
    fail("bad_data", "`newdata` could not be read: %s", conditionMessage(e))
  })
}

with_fitted_types <- function(frame, layout) {
  classes <- attr(layout$terms, "dataClasses")
  for (name in names(frame)) {
    column <- frame[[name]]
    if (name %in% names(layout$levels)) {
      frame[[name]] <- with_levels(column, layout$levels[[name]], name)
    } else if (is.logical(column) && all(is.na(column)) && classes[name] %in% "numeric") {
      # A bare NA is logical.
      frame[[name]] <- as.numeric(column)
    }
  }
  others <- classes[!names(classes) %in% names(layout$levels)]
  reading_new_data(stats::.checkMFClasses(others, frame))
  frame
}

with_levels <- function(column, levels, name) {
  text <- as.character(column)
  unknown <- setdiff(text, c(levels, NA))
  if (length(unknown) > 0) {
    fail("bad_data", "%s in `newdata` has the level %s, which the model has not seen. It knows %s.",
         quoted(name), quoted(unknown), quoted(levels, 10))
  }
  factor(text, levels, exclude = NULL)
}
