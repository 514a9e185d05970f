# Fits from cmdstanr, through their public methods.

#' @export
as_chain.CmdStanMCMC <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf, # nolint
                                 upper = Inf) {
  refuse_extras(gradients, log_weights, lower, upper, "a Stan fit")
  files <- quietly(draws$output_files())
  # A fit that was rebuilt from its output files knows of no others.
  diagnostic_files <- quietly(draws$latent_dynamics_files()) %||%
    vapply(files, named_diagnostic_file, "")
  if (length(files) > 0 && all(file.exists(c(files, diagnostic_files)))) {
    read_stan_chain(files, diagnostic_files)
  } else {
    chain_from_model_methods(draws)
  }
}

#' @export
as_chain.CmdStanFit <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf, # nolint
                                upper = Inf) {
  refuse_stan_method(quietly(draws$metadata()$method) %||% class(draws)[1])
}

chain_from_model_methods <- function(fit) {
  cannot <- function(reason) {
    no_stan_gradients(paste("it has no latent dynamics files, and", reason), stan_remedies$cmdstanr)
  }
  trying <- function(code) {
    tryCatch(code, error = function(e) cannot(paste("cmdstanr said:", conditionMessage(e))))
  }
  check_stan_moved(trying(fit$metadata()$algorithm))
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
