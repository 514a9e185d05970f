# Stein columns of vector fields along axes; see src/control/fields.h.

# A row per field: the product of the coordinates `a`, `b` and `c` (0 for none, and last), along
# `axis`; or for axis 0 the product itself. Fields with the same `column` are added up.
new_fields <- function(axis, a = 0, b = 0, c = 0, column = seq_along(axis)) {
  cbind(column, axis, a, b, c)[seq_along(axis), , drop = FALSE]
}

factor_names <- c("a", "b", "c")

count_fields <- function(fields) max(0, fields[, "column"])

# One table from a list of them, with the columns numbered on.
join_fields <- function(tables) {
  before <- cumsum(c(0, vapply(tables, count_fields, 0)))
  joined <- do.call(rbind, tables)
  joined[, "column"] <- joined[, "column"] + rep(before[seq_along(tables)], vapply(tables, nrow, 0))
  joined
}

# Tables of fields from the simplest on, as many as fit in `most` columns. Returns their `fields`,
# and the `sizes` that each table brings their count to.
nested_fields <- function(tables, most) {
  sizes <- cumsum(vapply(tables, count_fields, 0))
  fitting <- sizes <= most & !duplicated(sizes) & sizes > 0
  list(fields = if (any(fitting)) join_fields(tables[fitting]), sizes = sizes[fitting])
}

# The same for tables of a field per column, without the repeats. A table may be NULL.
distinct_fields <- function(tables, most) {
  tables <- Filter(length, tables)
  fields <- do.call(rbind, tables)
  high <- pmax(fields[, "a"], fields[, "b"], fields[, "c"])
  low <- pmin(fields[, "a"], fields[, "b"], fields[, "c"])
  middle <- rowSums(fields[, factor_names, drop = FALSE]) - high - low
  key <- drop(cbind(fields[, "axis"], high, middle, low) %*% (max(fields[, -1]) + 1)^(0:3))
  kept <- which(!duplicated(key))
  table <- rep(factor(names(tables), names(tables)), vapply(tables, nrow, 0))
  nested_fields(lapply(split(kept, table[kept]), function(rows) {
    new_fields(fields[rows, "axis"], high[rows], middle[rows], low[rows])
  }), most)
}

field_terms <- function(fields, axes) {
  new_stein_terms("vr_field_terms", fields = fields, axes = axes)
}

#' @export
term_columns.vr_field_terms <- function(terms, view) {
  cpp_field_columns(join_columns(axes_columns(terms$axes, view)), terms$fields)
}

# A power, up to the third, of each coordinate along its own axis.
power_fields <- function(power, dim) {
  every <- seq_len(dim)
  new_fields(every, every * (power > 0), every * (power > 1), every * (power > 2))
}
