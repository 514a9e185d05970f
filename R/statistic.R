# A statistic says which outputs it needs the means of, and how it finishes from them.

new_statistic <- function(class, ...) structure(list(...), class = c(class, "vr_statistic"))

# The outputs (see outputs.R) to run the pipeline on, for the user's `f`.
statistic_outputs <- function(statistic, f) UseMethod("statistic_outputs")

# A list of columns, with `estimate` and `mcse`, from what estimate_means() found for those outputs.
finish_statistic <- function(statistic, found) UseMethod("finish_statistic")
