#' @rdname sample_euler
#' @export
vr_sde <- function(model, f = NULL, control = cv_auto(), train_chains = 0, n = 5000, step = NULL,
                   burn_in = 1000, chains = 4, init = NULL, precondition = FALSE,
                   threads = getOption("vrmcmc.threads", 2), keep_draws = TRUE) {
  sample_and_estimate(sample_euler, model, f, control, train_chains, n, step, chains, init, threads,
                      keep_draws, burn_in = burn_in, precondition = precondition)
}
