# Runs the tests on a fresh build, in a temporary library. Run it from the top of the checkout.
# An argument picks test files by a regular expression.

source("inst/scripts/dependencies.R")
install_dependencies("test")
install_vrmcmc(".", temporary_library())

Sys.setenv(NOT_CRAN = "true")
results <- as.data.frame(testthat::test_dir(
  "tests/testthat", filter = c(commandArgs(trailingOnly = TRUE), "")[1], reporter = "summary",
  package = "vrmcmc", load_package = "installed", stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error | results$warning > 0
cat(sprintf("%d passed, %d failed, %d skipped\n", sum(!failed & !results$skipped), sum(failed),
            sum(results$skipped & !failed)))
quit(status = as.integer(any(failed)))
