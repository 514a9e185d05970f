# Fits from cmdstanr, through their public methods.

#' @export
as_chain.CmdStanMCMC <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf, # nolint
                                 upper = Inf) {
  refuse_extras(gradients, log_weights, lower, upper, "a Stan fit")
  files <- quietly(draws$output_files())
  recorded <- quietly(draws$latent_dynamics_files())
  # A fit that was rebuilt from its output files knows of no others, and they may have moved.
  named <- vapply(files, named_diagnostic_file, "")
  for (diagnostic_files in list(recorded, named)) {
    if (length(diagnostic_files) > 0 && all(file.exists(c(files, diagnostic_files)))) {
      return(read_stan_chain(files, diagnostic_files))
    }
  }
  sought <- c(files, recorded, unlist(lapply(files[is.na(named)], diagnostic_places)))
  chain_from_model_methods(draws, unique(sought[!file.exists(sought)]))
}

#' @export
as_chain.CmdStanFit <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf, # nolint
                                upper = Inf) {
  refuse_stan_method(quietly(draws$metadata()$method) %||% class(draws)[1])
}

# `absent` are the files that were sought in vain.
chain_from_model_methods <- function(fit, absent) {
  cannot <- function(reason) {
    lost <- length(absent) > 0
    no_stan_gradients(
      sprintf("it has no latent dynamics files%s, and %s",
              if (lost) sprintf(" (there is no %s)", quoted(absent, 8)) else "", reason),
      paste(c(stan_remedies$cmdstanr,
              if (lost) "If the files have moved, give them to read_stan_chain()."), collapse = " ")
    )
  }
  trying <- function(code) {
    tryCatch(code, error = function(e) cannot(paste("cmdstanr said:", conditionMessage(e))))
  }
  check_stan_moved(trying(fit$metadata()$algorithm))
  if (!any(c("format", "...") %in% names(formals(fit$unconstrain_draws %||% function() NULL)))) {
    cannot("cmdstanr gives unconstrained draws only from version 0.8 on: update it")
  }
  draws <- trying(fit$draws(format = "draws_array"))
  saved <- stacked_draws(draws)
  inform("model_methods", "The fit has no latent dynamics files, so its gradients come from
          cmdstanr's model methods, which may have to be compiled. Sampling with
          `save_latent_dynamics = TRUE` avoids that.")
  record <- trying({
    fit$init_model_methods()
    state <- unname(stacked_draws(fit$unconstrain_draws(format = "draws_array")))
    evaluate_stan_model(nrow(saved), function(i) state[i, ], fit$grad_log_prob)
  })
  # The draws and their density were rounded when CmdStan wrote them.
  recorded <- stan_log_density(saved)
  if (!isTRUE(stats::sd(record$log_density - recorded) < 0.05 + rounding_gaps(matrix(recorded)))) {
    cannot("its draws do not give back its log density, as with a `unit_vector` or too few digits")
  }
  sampler <- stacked_draws(fit$sampler_diagnostics(format = "draws_array"))
  new_stan_chain(record, saved, dim(draws)[2], sampler[, colnames(sampler) == "divergent__"],
                 quietly(sum(fit$time()$chains$total)))
}
