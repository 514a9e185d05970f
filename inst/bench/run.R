# Runs benchmarks and studies against the installed package:
#   Rscript inst/bench/run.R                 all timings, beside the peers
#   Rscript inst/bench/run.R speed-peers     one part; also coverage, published
# `Rscript inst/scripts/dependencies.R bench` installs what they need.

script <- sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE))
setwd(dirname(script))
source("timing.R")
print_machine()
parts <- commandArgs(trailingOnly = TRUE)
if (length(parts) == 0) parts <- c("speed-peers", "speed-kernels", "speed-controls", "speed-scale")
# A process each, so that one part's packages do not slow the next one's garbage collection.
statuses <- vapply(paste0(parts, ".R"), system2, 0, command = file.path(R.home("bin"), "Rscript"))
quit(status = max(statuses))
