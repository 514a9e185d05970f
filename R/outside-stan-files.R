#' Read a chain from Stan's CSV files
#'
#' Takes the draws from the output files of CmdStan or rstan, and their gradients from the
#' diagnostic files of the same run. It needs neither Stan nor the model.
#'
#' Ask for diagnostic files when you sample:
#'
#' | Interface | Argument |
#' |---|---|
#' | CmdStan | `output file=draws.csv diagnostic_file=diagnostic.csv` |
#' | cmdstanr, CmdStanPy | `save_latent_dynamics` |
#' | rstan | `sample_file` and `diagnostic_file` |
#'
#' Give the files as Stan wrote them, or compressed with gzip: their comments tell saved warm-up,
#' which is dropped, from draws. A file that is cut off, belongs to another chain or is not from the
#' sampler gives an error of class `vrmcmc_bad_stan_file` that names it. Divergent transitions give
#' a warning, as do digits too few for the spread of a parameter; CmdStan's `sig_figs` saves more.
#'
#' The reader is tested on files that rstan wrote, and on those files laid out as CmdStan's guide
#' specifies. It has not been run on CmdStan's own output.
#'
#' @param files Character vector: the path of each chain's output file.
#' @param diagnostic_files Character vector: the path of each chain's diagnostic file, in the same
#'   order.
#' @return A [vr_chain] of the parameters, transformed parameters and generated quantities. The
#'   column `a.1.2` becomes `a[1,2]`, the complex part `z.real` becomes `z[real]`, and the tuple
#'   slot `t:2.1` becomes `t:2[1]`. Variables that are not finite at every draw are left out, with
#'   a message.
#' @seealso [as_chain()] for fits in R.
#' @examples
#' # Two short chains of the eight schools model
#' folder <- system.file("extdata", package = "vrmcmc")
#' chain <- read_stan_chain(file.path(folder, c("schools_1.csv", "schools_2.csv")),
#'                          file.path(folder, paste0("schools-diagnostic_", 1:2, ".csv")))
#' vr_summary(chain, ~ cbind(mu, tau))
#' @export
read_stan_chain <- function(files, diagnostic_files) {
  check_paths(files, "files")
  if (missing(diagnostic_files) || length(diagnostic_files) == 0) {
    bad_argument("`diagnostic_files` is missing, and only they hold the gradients. Sample with a
                  `diagnostic_file` (cmdstanr: `save_latent_dynamics = TRUE`).")
  }
  check_paths(diagnostic_files, "diagnostic_files")
  if (length(files) != length(diagnostic_files)) {
    bad_argument("`files` has %s and `diagnostic_files` has %d. Give one of each per chain.",
                 plural(length(files), "path"), length(diagnostic_files))
  }
  report <- progress_reporter("Reading Stan's files", 4 * length(files))
  outputs <- lapply(seq_along(files), function(i) {
    report(i - 1)
    read_stan_output(files[[i]])
  })
  check_same_stan_model(outputs)
  traces <- lapply(outputs, `[[`, "trace")
  names(traces) <- paste("the file", vapply(files, quoted, ""))
  # A diagnostic file has three columns per parameter.
  record <- read_stan_record(diagnostic_files, traces, function(done) {
    report(length(files) + 3 * done)
  })
  columns <- colnames(outputs[[1]]$values)
  saved <- do.call(rbind, lapply(outputs, function(part) part$values[, columns, drop = FALSE]))
  colnames(saved) <- bracketed_names(columns)
  seconds <- sum(vapply(outputs, `[[`, 0, "seconds"))
  warn_if_output_rounded(saved[, columns %in% record$parameters, drop = FALSE], record)
  new_stan_chain(record, saved, length(files), unlist(lapply(outputs, `[[`, "divergent")),
                 if (!is.na(seconds)) seconds)
}

check_paths <- function(paths, name) {
  insist(is.character(paths) && length(paths) > 0 && !anyNA(paths), paths, name,
         "the paths of Stan's CSV files, one per chain")
}

read_stan_output <- function(path) {
  csv <- open_stan_csv(path)
  if (!is.null(diagnostic_parameters(csv$columns))) {
    bad_stan_file(path, "is a diagnostic file. Give Stan's output files as `files`, and their
                         diagnostic files as `diagnostic_files`.")
  }
  values <- stan_csv_values(csv)
  list(path = path, seconds = csv$seconds,
       values = values[, !is_sampler_column(csv$columns), drop = FALSE],
       trace = check_stan_finite(values[, csv$columns %in% trace_columns, drop = FALSE], csv),
       divergent = values[, csv$columns == "divergent__"])
}

check_same_stan_model <- function(outputs) {
  first <- outputs[[1]]
  for (output in outputs[-1]) {
    check_same_columns(colnames(output$values), output$path, colnames(first$values), first$path)
    if (nrow(output$values) != nrow(first$values)) {
      bad_stan_file(output$path, "has %s, and %s has %s. Give chains of equal lengths.",
                    plural(nrow(output$values), "draw"), quoted(first$path),
                    counted(nrow(first$values)))
    }
  }
  twice <- anyDuplicated(lapply(outputs, `[[`, "values"))
  if (twice > 0) {
    bad_stan_file(outputs[[twice]]$path, "repeats the draws of an earlier file. Give each chain
                                          once, and run each with its own seed or id.")
  }
}

# `sig_figs` can leave the output file coarser than the diagnostic one, which has its own check.
warn_if_output_rounded <- function(parameters, record) {
  gaps <- rounding_gaps(parameters)
  spread <- cpp_moments(parameters, NULL, default_threads())[2, ]
  coarse <- spread > 0 & gaps > spread
  if (any(coarse) && max(coarseness(record)) <= most_coarseness) {
    warn("rounding", "The draws of %s are rounded to steps wider than their spread, which can bias
          estimates by more than `mcse`. Save more digits, with CmdStan's `sig_figs`.",
         quoted(colnames(parameters)[coarse]))
  }
}
