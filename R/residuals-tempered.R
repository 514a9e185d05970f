# What temper() gives, with a `view` of the tempered draws and the `residuals` there. NULL where
# there can be none: they need the model, and outputs that are known there and have had no control
# yet.
tempered_residuals <- function(residuals, view) {
  source <- source_outputs(residuals$outputs)
  known <- is_computable(source$f) || "tempered" %in% names(source$made)
  if (!residuals$raw || !known || !can_temper(view)) return(NULL)
  trying <- function(code) {
    tryCatch(suppressWarnings(code), error = function(e) {
      inform("no_scouts", "The far tails could not be checked, so standard errors may be too small:
              %s", conditionMessage(e))
    })
  }
  tempered <- made_once(view$made, "tempered", trying(temper(view)))
  if (is.null(tempered)) return(NULL)
  tempered$view <- new_view(tempered$chain, view$threads, name = "tempered")
  if (is.null(made_once(source$made, "tempered", trying(output_values(source, tempered$view))))) {
    return(NULL)
  }
  c(tempered, list(residuals = first_residuals(residuals$outputs, tempered$view)))
}
