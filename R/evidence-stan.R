# A live Stan program as a model, on its unconstrained scale.

stan_density_chain <- function(x) {
  need_package("rstan", "A Stan fit")
  if (inherits(x, "brmsfit")) x$fit <- live_brms_model(x)
  fit <- if (inherits(x, "stanreg")) x$stanfit else if (inherits(x, "brmsfit")) x$fit else x
  if (inherits(x, "CmdStanFit") || !stan_is_alive(fit)) {
    fail("no_evidence", "The Stan fit has no compiled model in this R process, so its density cannot
          be evaluated: it was read from files or made by cmdstanr. Fit it here with rstan, or give
          as_chain() its draws and a model.")
  }
  chain <- as_chain(x)
  if (chain_dim(chain) != rstan::get_num_upars(fit)) {
    fail("no_evidence", "Some of the Stan program's parameters are constant in `x`, or linear
          functions of others, so the draws do not cover its density. Mend the sampling first.")
  }
  chain$model <- new_model(c("vr_model_stan", "vr_density"), "Stan program", chain$coordinates,
                           cost = Inf, fit = fit)
  heights <- log_densities(model_target(chain$model), chain$record$state, 1)
  if (any(heights == -Inf)) {
    fail("bad_stan_fit", "The Stan program has no density at %s of its own draws. Fit it again in
          this R process.", counted(sum(heights == -Inf)))
  }
  chain$record$log_density <- matrix(heights)
  chain$offers <- c(chain$offers, "density")
  if (has_sampling_statement(rstan::get_stancode(fit))) {
    inform("dropped_constants", "The Stan program uses `~`, which drops constants, so this is not
            the model's evidence. For a Bayes factor write `target += normal_lpdf(...)` and so on.")
  }
  chain
}

has_sampling_statement <- function(code) {
  strings_and_comments <- "(?s)\"[^\"]*\"|/\\*.*?\\*/|(//|#)[^\n]*"
  any(grepl("~", gsub(strings_and_comments, "", code, perl = TRUE), fixed = TRUE))
}

# Stan raises an error at a point that it rejects, and its sampler takes that for no density.
#' @export
model_target.vr_model_stan <- function(model) {
  log_prob <- rstan::log_prob
  log_density <- function(point) {
    tryCatch(log_prob(model$fit, point, adjust_transform = TRUE), error = function(e) -Inf)
  }
  cpp_function_target(log_density, NULL, model$names, vet_result)
}
