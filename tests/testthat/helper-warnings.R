# The class of each warning that `code` raises, which is muffled. The benchmarks use it too.
warning_classes <- function(code) {
  classes <- character()
  withCallingHandlers(code, warning = function(w) {
    classes <<- c(classes, class(w)[1])
    invokeRestart("muffleWarning")
  })
  classes
}
