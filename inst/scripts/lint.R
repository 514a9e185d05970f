# Lints all R code. Run it from the top of the checkout, with the package installed.

lints <- lintr::lint_package(exclusions = list("R/RcppExports.R", "tests", "inst", "vignettes"))

# Scripts and tests call the helpers that they source, which the linter must see too.
library(testthat)
helpers <- c(list.files("tests/testthat", "^helper", full.names = TRUE), "inst/bench/targets.R",
             "inst/bench/report-problems.R", "inst/bench/stan-models.R", "inst/bench/timing.R",
             "inst/bench/random-targets.R", "inst/bench/brms-models.R",
             "inst/scripts/dependencies.R")
for (file in helpers) source(file)
lints <- c(lints, lintr::lint_package(exclusions = list("R")))

for (lint in lints) print(lint)
cat(sprintf("lintr: %d findings\n", length(lints)))
quit(status = as.integer(length(lints) > 0))
