# The estimator. Fits, summaries, streams, predictions, comparisons and the evidence all call it.

# Returns the long `table`, with a row for each output and statistic, and what it `found` of the
# outputs' means: NULL if no statistic asked for them, or if those `means` were given.
estimate <- function(view, outputs, statistics, control, means = NULL) {
  task <- new_task(view, outputs, control, means)
  statistics <- Filter(function(statistic) length(statistic$names) > 0, statistics)
  parts <- lapply(statistics, function(statistic) statistic$compute(task))
  scales <- outputs$made$scales %||%
    output_scales(outputs, output_values(outputs, view), view$threads)
  list(table = long_table(view, scales, lapply(statistics, `[[`, "names"), parts),
       found = task$made$found)
}

# `names` and `parts` have an entry per statistic.
long_table <- function(view, scales, names, parts) {
  variables <- scales$names
  columns <- function(...) {
    sapply(c(...), simplify = FALSE, function(name) {
      c(do.call(rbind, Map(function(part, rows) {
        matrix(part[[name]] %||% NA_real_, length(rows), length(variables))
      }, parts, names)))
    })
  }
  statistics <- unlist(names)
  each <- function(x) rep(x, each = length(statistics))
  table <- c(list(variable = each(variables), statistic = rep(statistics, length(variables))),
             columns("estimate", "mcse", "plain", "plain_mcse"))
  table$vrf <- ifelse(table$mcse > 0, (table$plain_mcse / table$mcse)^2, 1)
  table <- c(table, columns("ess", "pareto_k"))
  evidence <- c(table, columns("heavy", "near_one", "share", "power"))
  list2DF(c(table, flag_entries(evidence, each(scales$scale), view)))
}

# Without the columns that only flags need.
shown_columns <- function(table) table[seq_len(match("pareto_k", names(table)))]

# One column of that table, as outputs x statistics.
wide_column <- function(table, column) {
  statistics <- unique(table$statistic)
  matrix(table[[column]], ncol = length(statistics), byrow = TRUE,
         dimnames = list(unique(table$variable), sub("^q(.*)", "\\1%", statistics)))
}

summary_statistics <- function(probs) {
  list(statistic_mean(), statistic_sd(), statistic_quantiles(probs))
}
