# Terms whose value in a row depends on the other rows, as I(x - mean(x)) does. New data must get
# the fitted data's constants. R sees to that only for a term's outermost call, such as poly().

# For the `code` of one term: the same with its constants filled in, and whether it is `dependent`
# on other rows even so. `columns` are the variables that have a value for each of the `rows`.
settle_term <- function(code, columns, rows, env) {
  if (!is.call(code)) return(list(code = code, dependent = FALSE))
  value_at <- function(code, picked = NULL) {
    some <- if (is.null(picked)) columns else lapply(columns, take_rows, picked)
    keeping_seed(suppressMessages(quietly(eval(code, some, env))))
  }
  if (!depends_on_rows(code, value_at, rows)) return(list(code = code, dependent = FALSE))
  code <- with_constants(code, value_at, names(columns), rows)
  list(code = code, dependent = depends_on_rows(code, value_at, rows))
}

# Whether some rows get other values on their own than among many.
depends_on_rows <- function(code, value_at, rows) {
  probe <- evenly(rows, 200)
  among_many <- value_at(code, probe)
  if (NROW(among_many) != length(probe)) return(FALSE)
  half <- seq_len(ceiling(length(probe) / 2))
  any(vapply(c(list(half, -half), as.list(evenly(length(probe), 8))), function(part) {
    alone <- value_at(code, probe[part])
    !is.null(alone) && !isTRUE(all.equal(as.vector(take_rows(among_many, part)), as.vector(alone)))
  }, TRUE))
}

take_rows <- function(x, rows) if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]

# Each part that summarises the rows becomes its value, and each call like poly() gets its fitted
# coefficients.
with_constants <- function(code, value_at, names, rows) {
  value <- if (any(all.vars(code) %in% names)) value_at(code)
  if (is.null(value) || is.function(value) || is.language(value)) return(code)
  if (NROW(value) != rows) return(value)
  # scale() keeps the class of its argument, which would hide it.
  code <- stats::makepredictcall(unclass(value), stats::makepredictcall(value, code))
  for (i in seq_along(code)[-1]) {
    if (is.call(code[[i]])) code[[i]] <- with_constants(code[[i]], value_at, names, rows)
  }
  code
}

# The `terms` and the `offset`'s code for new data, and the labels of those still `dependent`.
settle_terms <- function(terms, offset, data, rows) {
  env <- environment(terms) %||% globalenv()
  codes <- c(as.list(attr(terms, "predvars"))[-1], list(offset))
  labels <- c(as.list(attr(terms, "variables"))[-1], list(offset))
  own <- function(name) quietly(eval(as.name(name), data, env))
  # The first is the response.
  settled <- lapply(codes[-1], function(code) {
    columns <- if (is.call(code)) sapply(all.vars(code), own, simplify = FALSE)
    settle_term(code, Filter(function(value) NROW(value) == rows, columns), rows, env)
  })
  codes[-1] <- lapply(settled, `[[`, "code")
  attr(terms, "predvars") <- as.call(c(quote(list), codes[-length(codes)]))
  list(terms = terms, offset = codes[[length(codes)]],
       dependent = vapply(labels[-1][vapply(settled, `[[`, TRUE, "dependent")], deparse1, ""))
}
