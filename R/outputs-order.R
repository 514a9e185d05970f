# An output's draws in rising order, and its quantiles.

# With fewer distinct values than this share of the distinct draws, or than this, an output has
# atoms.
atom_tuning <- list(least_share = 0.9, least_values = 30)

# The `values`; each column's `order` and number of `distinct` values; and which have `atoms`.
sorted_outputs <- function(outputs, view) {
  made_once(outputs$made, "sorted", {
    values <- output_values(outputs, view)
    found <- cpp_order(values, view$threads)
    moves <- made_once(view$made, "distinct_draws", {
      1 + sum(diff(gather_all(field_columns(view$chain, "state", 1), view)) != 0)
    })
    least <- max(atom_tuning$least_share * moves, atom_tuning$least_values)
    c(found, list(values = values, atoms = found$distinct < least))
  })
}

# One for each of `columns` and `levels`. Those that are `nearest` are values that the output takes.
sorted_quantiles <- function(sorted, weight, columns, levels, nearest = FALSE) {
  cpp_quantiles(sorted$values, sorted$order, weight, columns, levels,
                rep_len(nearest, length(levels)))
}
