# Tests that judge a method by its spread over many runs, or on a large problem. They take two
# minutes, and so are not among the package's own.

library(testthat)
options(cli.progress_show_after = Inf, vrmcmc.tape = FALSE)
helpers <- new.env(parent = asNamespace("vrmcmc"))
invisible(source_test_helpers("../../tests/testthat", helpers))
local_edition(3)
test_dir("replicates", env = helpers, package = "vrmcmc", load_package = "installed",
         reporter = "summary")
