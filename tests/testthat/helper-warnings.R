# The class of each warning that `code` raises, which is muffled. The benchmarks use these too.
warning_classes <- function(code) {
  classes <- character()
  withCallingHandlers(code, warning = function(w) {
    classes <<- c(classes, class(w)[1])
    invokeRestart("muffleWarning")
  })
  classes
}

# The table of a fit or summary, and whether each entry is `flagged` by a warning that names it or
# speaks of the whole run. The attribute "classes" has the classes of all warnings.
flagged_table <- function(code) {
  warnings <- list()
  result <- withCallingHandlers(code, warning = function(w) {
    warnings[[length(warnings) + 1]] <<- w
    invokeRestart("muffleWarning")
  })
  table <- as.data.frame(result)
  if (is.null(table$statistic)) table$statistic <- "mean"
  key <- function(rows) paste(rows$variable, rows$statistic)
  named <- lapply(warnings, function(w) key(if (is.null(w$entries)) table else w$entries))
  table$flagged <- key(table) %in% unlist(named)
  structure(table, classes = unlist(lapply(warnings, class)))
}
