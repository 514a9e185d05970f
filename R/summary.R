# A vr_summary: the estimator's `table`, and what its methods need beside.

# The draws' correlations are kept for vcov() up to this many outputs, where they take far less time
# than the summary.
most_correlated <- 200

# `correlations` may be NULL. `auxiliary` variables are a regression's, but no coefficients, and the
# print leaves out those that are `unshown`.
new_summary <- function(table, source, control, correlations, auxiliary, unshown) {
  new_object("vr_summary", table = table, source = source, control = control,
             correlations = correlations, auxiliary = auxiliary, unshown = unshown)
}

check_summary <- function(x, name = "x") {
  check_object(x, name, "vr_summary", "a summary from vr_summary()")
}

# Up to format 3 no entry was flagged.
#' @export
migrate.vr_summary <- function(x) {
  if (x$format <= 3) x$table <- without_flags(x$table)
  x
}

summary_names <- function(summary) unique(summary$table$variable)

# In the order of `names`.
variable_rows <- function(table, names) {
  `rownames<-`(table[order(match(table$variable, names), na.last = NA), ], NULL)
}

# The variables that a print or a plot shows unasked.
shown_names <- function(summary) {
  shown <- setdiff(summary_names(summary), summary$unshown)
  if (length(shown) > 0) shown else summary_names(summary)
}

# Those of its quantiles, named by their statistics.
summary_probs <- function(summary) {
  statistics <- grep("^q", unique(summary$table$statistic), value = TRUE)
  stats::setNames(as.numeric(substring(statistics, 2)) / 100, statistics)
}

# As variables x `probs`.
summary_quantiles <- function(summary, probs) {
  columns <- match(sprintf("%s%%", as_percent(probs)), colnames(as.matrix(summary)))
  if (anyNA(columns)) {
    bad_argument("The summary has no quantile at %s. Make it with vr_summary(..., probs = %s).",
                 toString(probs[is.na(columns)]), deparse1(signif(probs, 12)))
  }
  as.matrix(summary)[, columns, drop = FALSE]
}

#' @rdname vr_summary_methods
#' @export
print.vr_summary <- function(x, digits = 2, ...) {
  x <- check_summary(x)
  digits <- check_count(digits, "digits", most = 15)
  table <- variable_rows(x$table, shown_names(x))
  cat(sprintf("<vr_summary> %s\n", x$source))
  wide <- function(column) wide_column(table, column)
  shown <- format_statistics(wide("estimate"), wide("mcse"), digits, wide("flag") != "")
  worst <- apply(wide("mcse"), 1, max)
  print(cbind(shown, "largest mcse" = format_error(worst, digits),
              "least vrf" = format_gain(apply(wide("vrf"), 1, min), digits)),
        quote = FALSE, right = TRUE)
  more <- length(summary_names(x)) - nrow(shown)
  say(if (more > 0) sprintf("... and %d more: see as.data.frame(), or give `variables`.", more),
      "mcse: Monte Carlo standard error. vrf: how many times more draws the plain statistic would
       need. as.data.frame() has both for every entry.", flag_sentence(table$flag),
      sprintf("Variance reduction: %s.", x$control))
  invisible(x)
}
