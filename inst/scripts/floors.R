# Checks that the R code stands on floors: a file's prefix names its part, and a part may use only
# the parts before it in this list. Run it from the top of the project.

floors <- list(
  utilities = c("util", "user"),
  models = c("family", "model", "proposal"),
  chains = c("chain", "sampler", "warmup", "sample", "read"),
  columns = c("view", "error", "outputs", "residuals", "correction", "basis", "terms", "index",
              "regress", "marginal", "assumption"),
  controls = c("control", "cv"),
  estimator = c("means", "diagnose", "statistic", "estimate"),
  verbs = c("outside", "density", "fit", "summary", "predict", "evidence", "vr", "glm",
            "compare", "vrmcmc")
)

# For each definition in a file: its `name`, and the global names that it `uses`.
read_definitions <- function(file) {
  assignments <- Filter(function(x) is.call(x) && identical(x[[1]], quote(`<-`)), parse(file))
  lapply(assignments, function(x) {
    holder <- as.function(list(x[[3]]))
    list(name = deparse(x[[2]]), file = file,
         uses = suppressWarnings(codetools::findGlobals(holder)))
  })
}

part_of <- function(file) sub("[-.].*", "", basename(file))

files <- setdiff(dir("R", "[.]R$", full.names = TRUE), "R/RcppExports.R")
height <- stats::setNames(match(part_of(files), unlist(floors)), files)
definitions <- unlist(lapply(files, read_definitions), recursive = FALSE)
home <- vapply(definitions, `[[`, "", "file")
names(home) <- vapply(definitions, `[[`, "", "name")

upward_uses <- function(definition) {
  used <- home[intersect(definition$uses, names(home))]
  above <- used[which(height[used] > height[definition$file])]
  sprintf("%s: %s uses %s, of %s above it", definition$file, definition$name, names(above), above)
}

faults <- c(sprintf("%s is on no floor", files[is.na(height)]),
            sprintf("%s is defined twice", names(home)[duplicated(names(home))]),
            unlist(lapply(definitions, upward_uses)))
writeLines(c(faults, sprintf("Floors: %d faults in %d files", length(faults), length(files))))
quit(status = as.integer(length(faults) > 0))
