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
  model <- check_model(model)
  insist(inherits(model, "vr_model_sde"), model, "model", "from model_sde()")
  request <- dynamics_request(model, n, step, burn_in, chains, init, precondition, threads)
  shape <- model$diffusion(stats::setNames(request$init[, 1], model$names))
  sampler <- euler_sampler(shape, model$dim)
  check_chain_size(model$dim + length(shape) / 2, request$n, request$chains)
  recipe <- list(sampler = sampler, model = model, whitening = NULL, burn_in = request$burn_in,
                 starts = request$init)
  recipe$step <- request$step %||% euler_step(recipe)
  run_chains(recipe, request$n, new_streams(request$chains), 1)
}
