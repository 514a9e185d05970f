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

# The seconds of one call, those of all its threads together, and the most MB that it added to R's
# heap.
cost_of <- function(fun) {
  before <- sum(gc(reset = TRUE)[, 2])
  times <- system.time(fun(), gcFirst = FALSE)
  c(seconds = times[["elapsed"]], cpu = sum(times[1:2]), mb = sum(gc()[, 6]) - before)
}

describe_machine <- function() {
  processor <- if (file.exists("/proc/cpuinfo")) {
    sub(".*: ", "", grep("model name", readLines("/proc/cpuinfo"), value = TRUE)[1])
  } else {
    Sys.info()[["machine"]]
  }
  data.frame(processor, cores = parallel::detectCores(),
             path = tail(vrmcmc:::cpp_vector_paths(), 1), r = as.character(getRversion()),
             blas = if (uses_openblas()) "OpenBLAS" else "reference")
}

uses_openblas <- function() grepl("openblas", extSoftVersion()[["BLAS"]])

reported <- new.env()

# One measured figure. It is flagged on the console if it is not `at_least` or `at_most` something.
report <- function(what, value, detail = "", at_least = NULL, at_most = NULL) {
  reported$table <- rbind(reported$table, data.frame(what, value = unname(value), detail))
  limit <- c(sprintf(">= %g", at_least), sprintf("<= %g", at_most))
  met <- all(value >= at_least, value <= at_most)
  verdict <- sprintf("  (%s: %s)", limit, if (met) "yes" else "NO")
  cat(sprintf("%-64s %7s", what, figure(value)), verdict,
      if (nzchar(detail)) paste("\n   ", detail), "\n", sep = "")
}

figure <- function(x) format(signif(x, 3), big.mark = ",", scientific = 4)

save_reports <- function(name) {
  save_results(reported$table, paste0(name, if (uses_openblas()) "-openblas"))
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
