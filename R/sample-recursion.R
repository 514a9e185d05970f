#' @rdname sample_euler
#' @export
sample_recursion <- function(model, n = 5000, step = NULL, burn_in = 1000, chains = 4, init = NULL,
                             precondition = FALSE, threads = getOption("vrmcmc.threads", 2)) {
  model <- check_model(model)
  insist(inherits(model, "vr_model_recursion"), model, "model", "from model_recursion()")
  insist(is.null(step), step, "step", "NULL for a recursion")
  request <- dynamics_request(model, n, 1, burn_in, chains, init, precondition, threads)
  recipe <- list(sampler = recursion_sampler(model), model = model, whitening = NULL, step = 1,
                 burn_in = request$burn_in, starts = request$init)
  run_chains(recipe, request$n, new_streams(request$chains), 1)
}
