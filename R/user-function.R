# A function may be written for a matrix or for one point, and one of the second kind can return
# something of the right shape for a matrix too. So the matrix result counts only if each row of
# it is what that draw gives alone: first on a few draws, then on a spread of all, with the
# extremes. Otherwise `by_row(f, draws, ...)` gives the values.
evaluate_function <- function(f, draws, label, by_row = evaluate_by_row, ...) {
  count <- nrow(draws)
  few <- evenly(count, if (ncol(draws) == 5) 7 else 5)
  trial <- quietly(as_output_matrix(f(draws[few, , drop = FALSE]), length(few)))
  if (!is.null(trial) && rows_agree(f, draws[few, , drop = FALSE], trial)) {
    values <- as_output_matrix(reporting_errors(f(draws)), count)
    if (!is.null(values) && spread_agrees(f, draws, values)) return(name_outputs(values, label))
  }
  name_outputs(by_row(f, draws, ...), label)
}

spread_agrees <- function(f, draws, values) {
  checked <- probe_rows(values, 24, 4)
  rows_agree(f, draws[checked, , drop = FALSE], values[checked, , drop = FALSE])
}

# Rows from all over, and the extremes of some columns, so that an indicator takes both its values.
probe_rows <- function(x, rows, columns) {
  extremes <- lapply(evenly(ncol(x), columns), function(j) c(which.min(x[, j]), which.max(x[, j])))
  unique(c(evenly(nrow(x), rows), unlist(extremes)))
}

reporting_errors <- function(code) {
  withCallingHandlers(code, error = function(e) {
    if (!inherits(e, "vrmcmc_error")) fail("bad_f", "`f` failed: %s", conditionMessage(e))
  })
}

# A draw "alone" is a matrix that holds it twice, since one row would lose its dimensions.
rows_agree <- function(f, draws, values) {
  for (i in seq_len(nrow(draws))) {
    alone <- quietly(as_output_matrix(f(draws[c(i, i), , drop = FALSE]), 2))
    if (is.null(alone) || ncol(alone) != ncol(values)) return(FALSE)
    close <- abs(alone[1, ] - values[i, ]) <= 1e-9 * abs(values[i, ]) | alone[1, ] == values[i, ]
    if (!all(close %in% TRUE | (is.na(alone[1, ]) & is.na(values[i, ])))) return(FALSE)
  }
  TRUE
}

# `explain()` may raise a better error for an `f` that fails on one draw.
evaluate_by_row <- function(f, draws, explain = function() NULL) {
  at <- function(i) {
    value <- f(draws[i, ])
    if (is.list(value)) unlist(value) else value
  }
  first <- tryCatch(at(1), error = function(e) {
    explain()
    fail("bad_f", "`f` must give each draw its own value, from a matrix of draws or from one draw,
                   but failed: %s", conditionMessage(e))
  })
  values <- reporting_errors(vapply(seq_len(nrow(draws)), function(i) {
    value <- at(i)
    if (!(is.numeric(value) || is.logical(value)) || length(value) != max(1, length(first))) {
      fail("bad_f", "`f` must give the same count of numbers at every draw, but gave %s at
            draw %d.", describe(value), i)
    }
    as.double(value)
  }, numeric(max(1, length(first)))))
  # x[1]^2 inherits the name of x[1], which would mislead.
  inherited <- length(first) == 1 && any(names(first) %in% colnames(draws))
  names <- if (is.matrix(first) && nrow(first) == 1) {
    colnames(first)
  } else if (!inherited) {
    names(first)
  }
  matrix(values, nrow(draws), byrow = TRUE, dimnames = list(NULL, names))
}

# NULL unless `values` has `rows` rows of numbers.
as_output_matrix <- function(values, rows) {
  if (is.data.frame(values)) values <- as.matrix(values)
  usable <- (is.numeric(values) || is.logical(values)) && length(dim(values)) <= 2 &&
    NROW(values) == rows && length(values) > 0
  if (!usable) return(NULL)
  names <- if (is.matrix(values)) colnames(values)
  values <- as.double(values)
  dim(values) <- c(rows, length(values) / rows)
  dimnames(values) <- list(NULL, names)
  values
}

name_outputs <- function(values, label) {
  default <- if (ncol(values) == 1) label else paste0("f", seq_len(ncol(values)))
  names <- colnames(values) %||% default
  colnames(values) <- make.unique(ifelse(is.na(names) | names == "", default, names))
  values
}

check_f <- function(f) {
  insist(is.null(f) || is.function(f) || (inherits(f, "formula") && length(f) == 2), f, "f",
         "NULL, a one-sided formula or a function")
}
