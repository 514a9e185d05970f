#' @rdname sample_euler
#' @export
sample_recursion <- function(model, n = 5000, step = NULL, burn_in = 1000, chains = 4, init = NULL,
                             precondition = FALSE, threads = getOption("vrmcmc.threads", 2)) {
  model <- check_model(model)
  insist(inherits(model, "vr_model_recursion"), model, "model", "from model_recursion()")
  insist(is.null(step), step, "step", "NULL for a recursion")
  request <- dynamics_request(model, n, 1, burn_in, chains, init, precondition, threads)
  sampler <- new_sampler("recursion", "Recursion", "recursion", character(), drifts = FALSE,
                         uniform = model$noise == "uniform")
  recipe <- list(sampler = sampler, model = model, whitening = NULL, step = 1,
                 burn_in = request$burn_in, starts = request$init)
  run_chains(recipe, request$n, new_streams(request$chains), 1)
}

#' @export
sampler_handle.vr_sampler_recursion <- function(sampler, model, whitening) {
  cpp_recursion_sampler(model$transition, model$names, as.integer(sampler$uniform),
                        vet_result)
}

#' @export
explain_failure.vr_sampler_recursion <- function(sampler, recipe, where, step) {
  fail("diverged", "The recursion diverged or was not finite %s. Check `transition` and `init`.",
       where)
}

#' @export
default_sampler.vr_model_recursion <- function(model) sample_recursion
