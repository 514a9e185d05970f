# What the timing scripts share.

# The median time of each function, taking turns so that a change in the machine's load hits all.
median_seconds <- function(functions, times = 5) {
  once <- function(fun) {
    gc()
    started <- Sys.time()
    fun()
    as.numeric(Sys.time() - started, units = "secs")
  }
  lapply(functions, function(fun) fun())
  apply(rbind(replicate(times, vapply(functions, once, 0))), 1, median)
}

print_machine <- function() {
  processor <- if (file.exists("/proc/cpuinfo")) {
    sub(".*: ", "", grep("model name", readLines("/proc/cpuinfo"), value = TRUE)[1])
  } else {
    Sys.info()[["machine"]]
  }
  cat(sprintf("%s, %d cores; vector path %s; %s\nBLAS: %s\n\n", processor, parallel::detectCores(),
              tail(vrmcmc:::cpp_vector_paths(), 1), R.version.string,
              sub(".*/([^/]+/[^/]+)$", "\\1", extSoftVersion()[["BLAS"]])))
}

# One line of results. Give `at_least` or `at_most` where there is a target.
report <- function(what, value, detail = "", at_least = NULL, at_most = NULL) {
  met <- all(value >= at_least, value <= at_most)
  target <- c(sprintf(">= %g", at_least), sprintf("<= %g", at_most))
  verdict <- sprintf("  (target %s: %s)", target, if (met) "met" else "MISSED")
  shown <- format(signif(value, 3), big.mark = ",", scientific = 4)
  cat(sprintf("%-64s %7s", what, shown), verdict, if (nzchar(detail)) paste("\n   ", detail), "\n",
      sep = "")
}

in_seconds <- function(seconds) {
  paste(sprintf("%s %.3g s", names(seconds), seconds), collapse = ", ")
}

`%||%` <- function(x, fallback) if (is.null(x)) fallback else x

# lapply() on both cores, where processes can fork.
on_cores <- function(items, fun, ...) {
  cores <- if (.Platform$OS.type == "unix") getOption("mc.cores", 2) else 1
  found <- parallel::mclapply(items, fun, ..., mc.cores = cores)
  for (result in found) if (inherits(result, "try-error")) stop(result)
  found
}

save_results <- function(table, name) {
  rounded <- lapply(table, function(x) if (is.double(x)) signif(x, 4) else x)
  write.csv(rounded, file.path("results", paste0(name, ".csv")), row.names = FALSE)
}
