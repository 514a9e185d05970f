# Runs benchmarks and studies against the installed package. Each writes a table to `results`.
#   Rscript inst/bench/run.R                 all timings
#   Rscript inst/bench/run.R speed-peers     some parts; the studies are calibration, coverage,
#                                            summary, stan, brms, precision, glm, mixed, mixed-stan,
#                                            evidence, report, published and replicates
# `Rscript inst/scripts/dependencies.R bench` installs what they need.

script <- sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE))
setwd(dirname(script))
source("timing.R")
print(describe_machine(), row.names = FALSE)
if (!uses_openblas()) save_results(describe_machine(), "machine")
parts <- commandArgs(trailingOnly = TRUE)
if (length(parts) == 0) parts <- sub("\\.R$", "", list.files(pattern = "^speed-"))
# A process each, so that one part's packages do not slow the next one's garbage collection.
statuses <- vapply(paste0(parts, ".R"), system2, 0, command = file.path(R.home("bin"), "Rscript"))
quit(status = max(statuses))
