#' Simulate a diffusion or a recursion
#'
#' `sample_euler()` moves to `x + g * drift(x) + sqrt(g) * diffusion(x) %*% Z`, with `g` the step.
#' `sample_recursion()` applies the model's transition. `vr_sde()` runs the first and passes the
#' chains to [vr_estimate()]. A path that leaves the model's domain, so that a function is no longer
#' finite, raises an error that names the step and the iteration.
#'
#' @inheritParams vr_ula
#' @param model A `vr_model` from [model_sde()] or [model_recursion()].
#' @param step A positive number, or a function of the step index as in [sample_ula()]. `NULL` takes
#'   a twentieth of the fastest time scale that a pilot run meets. For a recursion it must be
#'   `NULL`.
#' @param init `NULL` to start every coordinate at 0.5, a numeric vector of length d, or a
#'   chains x d matrix or a list with a point per chain.
#' @param precondition Must be `FALSE`: these chains follow the model's own dynamics.
#' @param threads Whole number of threads for the controls. The chains call R, so they run on one.
#' @return A [vr_chain]; from `vr_sde()`, a [vr_fit].
#' @family samplers
#' @examples
#' set.seed(1)
#' ornstein <- model_sde(function(x) -x, function(x) 1, dim = 1)
#' vr_sde(ornstein, f = ~ x1^2, step = 0.1, n = 1000)
#' @export
sample_euler <- function(model, n = 5000, step = NULL, burn_in = 1000, chains = 4, init = NULL,
                         precondition = FALSE, threads = getOption("vrmcmc.threads", 2)) {
  insist(inherits(check_model(model), "vr_model_sde"), model, "model", "from model_sde()")
  request <- dynamics_request(model, n, step, burn_in, chains, init, precondition, threads)
  shape <- model$diffusion(stats::setNames(request$init[, 1], model$names))
  diagonal <- !is.matrix(shape)
  if (!is.numeric(shape) ||
        !(if (diagonal) length(shape) %in% c(1, model$dim) else nrow(shape) == model$dim &&
            ncol(shape) > 0)) {
    fail("bad_model",
         "`diffusion` must return a number, a vector of length %d or a matrix with %s, not %s.",
         model$dim, plural(model$dim, "row"), describe(shape))
  }
  sampler <- new_sampler("euler", "Euler", "gaussian", drifts = TRUE, biased = TRUE,
                         diagonal = diagonal, noise_dim = if (diagonal) model$dim else ncol(shape),
                         scalar = diagonal && length(shape) < model$dim)
  check_chain_size(model$dim + length(shape) / 2, request$n, request$chains)
  recipe <- list(sampler = sampler, model = model, whitening = NULL, burn_in = request$burn_in,
                 starts = request$init)
  recipe$step <- request$step %||% euler_step(recipe)
  run_chains(recipe, request$n, new_streams(request$chains), 1)
}

#' @rdname sample_euler
#' @export
vr_sde <- function(model, f = NULL, control = cv_auto(), train_chains = 0, n = 5000, step = NULL,
                   burn_in = 1000, chains = 4, init = NULL, precondition = FALSE,
                   threads = getOption("vrmcmc.threads", 2), keep_draws = TRUE) {
  sample_and_estimate(sample_euler, model, f, control, train_chains, n, step, chains, init, threads,
                      keep_draws, burn_in = burn_in, precondition = precondition)
}

# The default start is clear of 0 and 1, where many models are stuck or undefined.
dynamics_request <- function(model, n, step, burn_in, chains, init, precondition, threads) {
  insist(isFALSE(precondition), precondition, "precondition",
              "FALSE for a model without a density")
  sampling_request(model, n, step, burn_in, chains, init %||% 0.5, threads)
}

#' @export
sampler_handle.vr_sampler_euler <- function(sampler, model, whitening) {
  diffusion <- if (sampler$scalar) {
    function(x) rep(model$diffusion(x), model$dim)
  } else {
    model$diffusion
  }
  cpp_euler_sampler(model$drift, diffusion, model$names, sampler$noise_dim, sampler$diagonal,
                    complain_of_result)
}

#' @export
explain_failure.vr_sampler_euler <- function(sampler, recipe, where, step) {
  fail("diverged", "The Euler path left the model's domain %s, with step %.3g. Try `step = %.2g`,
        or make `drift` and `diffusion` finite everywhere, as sqrt(max(x, 0)) does.",
       where, step, step / 4)
}

# How fast the drift and the noise change along the path sets the time scale.
euler_step <- function(recipe) {
  model <- recipe$model
  rate_at <- function(x) {
    names(x) <- model$names
    slopes <- function(fun) {
      reach <- 1e-5 * pmax(abs(x), 1e-3)
      do.call(cbind, lapply(seq_along(x), function(j) {
        c(fun(replace(x, j, x[j] + reach[j])) - fun(x)) / reach[j]
      }))
    }
    drift <- slopes(model$drift)
    if (!all(is.finite(drift)) || nrow(drift) != model$dim) return(NA)
    max(Mod(eigen(drift, only.values = TRUE)$values), sum(slopes(model$diffusion)^2) / model$dim)
  }
  recipe$starts <- recipe$starts[, 1, drop = FALSE]
  recipe$burn_in <- 100
  recipe$step <- min(0.01, 0.05 / rate_at(recipe$starts[, 1]), na.rm = TRUE)
  for (round in 1:3) {
    run <- check_run(run_recipe(recipe, 200, new_streams(1), 1), recipe)
    rate <- stats::median(apply(run$record$state[20 * 1:10, , drop = FALSE], 1, rate_at),
                          na.rm = TRUE)
    if (!isTRUE(rate > 0)) {
      bad_argument("The model shows no time scale to take a step from. Give `step`.")
    }
    recipe$step <- min(0.05 / rate, 100 * recipe$step)
    recipe$starts <- run$positions
  }
  recipe$step
}
