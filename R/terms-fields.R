# Stein columns of vector fields along axes; see src/control/fields.h.

# A row per field: the product of the coordinates `a`, `b` and `c` (0 for none, and last), along
# `axis`. Fields with the same `column` are added up.
new_fields <- function(axis, a = 0, b = 0, c = 0, column = seq_along(axis)) {
  cbind(column, axis, a, b, c)[seq_along(axis), , drop = FALSE]
}

count_fields <- function(fields) max(0, fields[, "column"])

# One table from a list of them, with the columns numbered on.
join_fields <- function(tables) {
  before <- cumsum(c(0, vapply(tables, count_fields, 0)))
  joined <- do.call(rbind, tables)
  joined[, "column"] <- joined[, "column"] + rep(before[seq_along(tables)], vapply(tables, nrow, 0))
  joined
}

# A "chart" gives the coordinates of fields: (x - centre) times `map`, for the state's `picked`
# coordinates x, whose scores are then times `score_map`. Returns both as columns.
chart_columns <- function(chart, view) {
  x <- field_columns(view$chain, "state", chart$picked)
  shift <- if (is.matrix(chart$map)) chart$centre %*% chart$map else chart$centre * chart$map
  list(points = cpp_mapped_columns(x, chart$map, -c(shift)),
       scores = cpp_mapped_columns(field_columns(view$chain, "score", chart$picked),
                                   chart$score_map, 0 * c(shift)))
}

stein_field_columns <- function(fields, chart, view) {
  cpp_field_columns(join_columns(chart_columns(chart, view)), fields)
}
