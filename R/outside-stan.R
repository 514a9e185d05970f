# Fits from rstan, and from the packages that wrap one.

#' @export
as_chain.stanfit <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf,
                             upper = Inf) {
  refuse_extras(gradients, log_weights, lower, upper, "a Stan fit")
  chain_from_stanfit(draws, stan_remedies$rstan)
}

# What brms saves only when asked, what its print leaves out, and its regression coefficients.
brms_stems <- list(
  internal = c("Intercept", "z", "L", "zs", "zb", "zbsp", "bQ", "zcar", "nszcar", "zerr", "zme",
               "Lme", "Lrescor", "Llncor", "udf", "dfm", "hs", "ordered", "fixed", "first",
               "merged"),
  unshown = c("r", "s", "zgp", "rcar", "err", "Xme", "Ymi", "Yl", "sbhaz", "prior", "lprior"),
  coefficients = c("b", "bs", "bsp", "bcs", "r")
)

#' @export
as_chain.brmsfit <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf,
                             upper = Inf) {
  refuse_extras(gradients, log_weights, lower, upper, "a Stan fit")
  need_package("rstan", "A Stan fit")
  check_stan_sampled(draws$fit)
  remedy <- stan_remedies[[if (identical(draws$backend, "cmdstanr")) "brms_cmdstanr" else "brms"]]
  chain <- chain_from_stanfit(live_brms_model(draws), remedy, function(blocks) {
    with_brms_parameters(blocks, draws)
  })
  stems <- sub("[_[].*", "", chain$names)
  chain$internal <- chain$names[stems %in% brms_stems$internal]
  chain$unshown <- chain$names[stems %in% c(brms_stems$internal, brms_stems$unshown)]
  chain$auxiliary <- chain$names[!stems %in% brms_stems$coefficients]
  chain
}

#' @export
as_chain.stanreg <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf,
                             upper = Inf) {
  refuse_extras(gradients, log_weights, lower, upper, "a Stan fit")
  if (!identical(draws$algorithm, "sampling")) refuse_stan_method(draws$algorithm)
  chain <- chain_from_stanfit(draws$stanfit, stan_remedies$rstanarm)
  chain$unshown <- grep("^b\\[|^mean_PPD$", chain$names, value = TRUE)
  is_coefficient <- chain$names %in% names(draws$coefficients) | startsWith(chain$names, "b[")
  chain$auxiliary <- chain$names[!is_coefficient]
  chain
}

# `rebuild` is for from_stan_model().
chain_from_stanfit <- function(fit, remedy, rebuild = identity) {
  need_package("rstan", "A Stan fit")
  check_stan_sampled(fit)
  saved <- rstan::extract(fit, permuted = FALSE)
  chains <- dim(saved)[2]
  saved <- stacked_draws(saved)
  record <- tryCatch(
    from_stan_model(fit, saved, remedy, rebuild),
    vrmcmc_bad_stan_fit = function(e) from_diagnostic_files(fit, saved, remedy) %||% stop(e)
  )
  divergent <- lapply(rstan::get_sampler_params(fit, inc_warmup = FALSE), function(columns) {
    columns[, colnames(columns) == "divergent__"]
  })
  new_stan_chain(record, saved, chains, unlist(divergent),
                 quietly(sum(rstan::get_elapsed_time(fit))))
}

# rstan says "sampling", and CmdStan's files "sample".
check_stan_sampled <- function(fit) {
  if (fit@mode != 0 || length(fit@sim) == 0) {
    fail("bad_stan_fit", "The Stan fit has no draws: its sampling did not run.")
  }
  settings <- fit@stan_args[[1]]
  check_stan_moved(settings$algorithm)
  if (!startsWith(settings$method %||% "sample", "sampl")) refuse_stan_method(settings$method)
}

# NULL if the fit names no diagnostic files.
from_diagnostic_files <- function(fit, saved, remedy) {
  paths <- vapply(fit@stan_args, diagnostic_path, "")
  if (anyNA(paths)) return(NULL)
  density <- matrix(stan_log_density(saved), ncol = length(paths))
  traces <- lapply(seq_along(paths), function(chain) cbind(lp__ = density[, chain]))
  names(traces) <- sprintf("chain %d of the fit", seq_along(paths))
  report <- progress_reporter("Reading Stan's files", length(paths))
  record <- tryCatch(read_stan_record(paths, traces, report), vrmcmc_bad_stan_file = function(e) {
    fail(c("bad_stan_fit", "bad_stan_file"), "%s If it is lost: %s", conditionMessage(e),
         one_line(remedy))
  })
  if (!stan_is_alive(fit)) return(record)
  restore_digits(record, function(state) as.vector(rstan::grad_log_prob(fit, state)))
}

# From one chain's arguments. Of a run by cmdstanr, brms keeps only the path of the output file.
diagnostic_path <- function(arguments) {
  paths <- function(name) {
    given <- as.character(unlist(arguments[names(arguments) == name]))
    given[!is.na(given) & grepl("\\S", given)]
  }
  c(paths("diagnostic_file"), vapply(rev(paths("file")), named_diagnostic_file, ""), NA)[[1]]
}
