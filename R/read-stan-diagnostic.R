# Stan's diagnostic files. They hold each iteration's unconstrained position, its momentum p_, and
# the gradient g_ of the negative log density.

# The `state` and `score` of all chains, and the names of the `parameters`. `traces` has a matrix
# of `trace_columns` per chain, under the words that name that chain to the user.
read_stan_record <- function(paths, traces, report) {
  parts <- lapply(seq_along(paths), function(i) {
    report(i - 1)
    read_stan_diagnostic(paths[[i]], traces, i)
  })
  parameters <- colnames(parts[[1]]$state)
  for (i in seq_along(parts)[-1]) {
    check_same_columns(colnames(parts[[i]]$state), paths[[i]], parameters, paths[[1]])
  }
  stacked <- function(field) {
    unname(do.call(rbind, lapply(parts, function(part) part[[field]][, parameters, drop = FALSE])))
  }
  list(state = stacked("state"), score = stacked("score"), parameters = parameters)
}

read_stan_diagnostic <- function(path, traces, chain) {
  csv <- open_stan_csv(path)
  parameters <- diagnostic_parameters(csv$columns)
  if (is.null(parameters)) {
    bad_stan_file(path, "is not a diagnostic file, whose columns are the parameters, then each with
                         `p_`, then each with `g_`. Give what Stan wrote as its `diagnostic_file`.")
  }
  # A parameter may itself be called g_x, so the columns need names that none can have.
  gradients <- paste("gradient of", parameters)
  csv$columns[!is_sampler_column(csv$columns)] <- c(parameters, paste("momentum of", parameters),
                                                    gradients)
  traced <- intersect(trace_columns, csv$columns)
  values <- check_stan_finite(stan_csv_values(csv, c(traced, parameters, gradients)), csv)
  check_same_run(values[, traced, drop = FALSE], path, traces, chain)
  score <- -values[, gradients, drop = FALSE]
  colnames(score) <- parameters
  list(state = values[, parameters, drop = FALSE], score = score)
}

# NULL unless these are the columns of a diagnostic file.
diagnostic_parameters <- function(columns) {
  columns <- columns[!is_sampler_column(columns)]
  parameters <- utils::head(columns, length(columns) %/% 3)
  layout <- c(parameters, paste0("p_", parameters), paste0("g_", parameters))
  if (identical(columns, layout)) parameters
}

check_same_run <- function(trace, path, traces, chain) {
  if (is_same_trace(trace, traces[[chain]])) return(invisible())
  owner <- Position(function(other) is_same_trace(trace, other), traces)
  if (!is.na(owner)) {
    bad_stan_file(path, "belongs to %s, not to %s. Give the diagnostic files in the order of their
                         chains.", names(traces)[owner], names(traces)[chain])
  }
  bad_stan_file(path, "does not hold the same draws as %s. Give the diagnostic file of that very
                       run; a later one may have written over it.", names(traces)[chain])
}

# Either may have been rounded, to digits of its own.
is_same_trace <- function(one, other) {
  shared <- intersect(colnames(one), colnames(other))
  nrow(one) == nrow(other) && all(vapply(shared, function(column) {
    both <- cbind(one[, column], other[, column])
    digits <- min(written_digits(both[, 1]), written_digits(both[, 2]))
    isTRUE(all(abs(both[, 1] - both[, 2]) <= 10^(1 - digits) * abs(both[, 1]) + 1e-300))
  }, TRUE))
}

# Up to nine.
written_digits <- function(values) {
  Position(function(digits) all(abs(signif(values, digits) - values) <= 1e-14 * abs(values)), 1:8,
           nomatch = 9)
}

# Where the diagnostic file that an output file's settings name may be: there, or beside it. One run
# of several chains writes the same settings for all, and adds each chain's id to its files' names.
diagnostic_places <- function(path) {
  if (!utils::file_test("-f", path)) return(character())
  settings <- stan_settings(stan_lines(path, 100))
  named <- settings[["diagnostic_file"]] %||% ""
  if (named == "") return(character())
  if (isTRUE(quietly(as.numeric(settings[["num_chains"]])) > 1)) {
    id <- sub(".*?(_[0-9]+)?([.]csv)?([.]gz)?$", "\\1", basename(path), perl = TRUE)
    named <- sub("([.][^./\\\\]*)?$", paste0(id, "\\1"), named)
  }
  unique(c(file.path(dirname(path), sub(".*[/\\\\]", "", named)), named))
}

# NA if none is found.
named_diagnostic_file <- function(path) {
  places <- diagnostic_places(path)
  places[utils::file_test("-f", places)][1]
}

# The columns that both of a chain's files have, and by which they are known to belong together.
trace_columns <- c("lp__", "accept_stat__", "energy__")

check_same_columns <- function(columns, path, first_columns, first_path) {
  odd <- c(setdiff(columns, first_columns), setdiff(first_columns, columns))
  if (length(odd) > 0) {
    bad_stan_file(path, "is not from the same model as %s: only one of them has %s. Give the chains
                         of one run.", quoted(first_path), quoted(odd))
  }
}
