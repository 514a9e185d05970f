# The posterior in the shapes of stats::vcov() and stats::confint(), for fits and summaries alike.

# Those of the outputs' plain draws, weighted toward the target. A constant has none.
draw_correlations <- function(subject) {
  view <- toward_target(subject$view)
  rows <- thinned_rows(view$chain, probe_draws)
  values <- output_values(subject$outputs, view)
  if (length(rows) < nrow(values)) values <- values[rows, , drop = FALSE]
  weight <- view$weight[rows]
  moments <- cpp_moments(values, weight, view$threads)
  spread <- replace(moments[2, ], moments[2, ] == 0, Inf)
  standard <- cpp_rescale(values, FALSE, moments[1, ], spread, or_null(weight, sqrt),
                          0 * moments[1, ], view$threads)
  mean_products(standard, standard, view$threads) / mean(weight %||% 1)
}

# `table` has the outputs' sds.
posterior_covariance <- function(table, correlations) {
  sds <- table[table$statistic == "sd", ]
  structure(correlations * outer(sds$estimate, sds$estimate),
            dimnames = list(sds$variable, sds$variable))
}

interval_ends <- function(level, name) c(1 - check_level(level, name), 1 + level) / 2

interval_matrix <- function(values, names, ends) {
  matrix(values, ncol = 2,
         dimnames = list(names, paste(format(100 * ends, trim = TRUE, digits = 3), "%")))
}
