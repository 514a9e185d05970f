#' Sample a density with ULA, MALA or a random walk
#'
#' With `g` the step and `Z` standard normal, the unadjusted Langevin algorithm (ULA) moves to
#' `x + g / 2 * grad log p(x) + sqrt(g) * Z`. It never rejects, so its draws follow a slightly wrong
#' distribution; [cv_auto()] corrects for that. MALA proposes the same move and accepts it by the
#' Metropolis rule. The random walk proposes `x + sqrt(g) * Z` and needs no gradient.
#'
#' @section Tuning:
#' With `step = NULL` the sampler finds the mode, whitens by the curvature there (unless a plain
#' guess fits the target better), refines the scale from draws and their gradients, and picks the
#' step. Tuning uses Metropolis moves, takes three quarters of the burn-in (at least 300 and at most
#' 3,000 moves), and is frozen before the kept draws. If ULA diverges at a step that it picked
#' itself, it starts over with a smaller one. Above 400 dimensions the scale is diagonal.
#'
#' @section Random numbers:
#' [set.seed()] alone decides the result. Each chain has its own stream, so `threads` changes no
#' bit. Processors with different vector instructions differ by rounding.
#'
#' @param model A `vr_model` with a density.
#' @param n Whole number: draws per chain, after burn-in.
#' @param step `NULL` to tune it, a positive number, or a function of the step index (1, 2, ...,
#'   burn-in included) that returns one. Under such a schedule each draw is weighted by the step
#'   that leaves it. The step is in the model's own units, or in whitened ones with `precondition`.
#' @param burn_in Whole number: moves discarded at the start of each chain.
#' @param chains Whole number of chains.
#' @param init `NULL` to start around the mode or modes, a numeric vector of length d, or a
#'   chains x d matrix or a list with a point per chain. Names are matched to the variables'.
#' @param precondition `TRUE` or `FALSE`: whether to whiten the target.
#' @param threads Whole number of threads.
#' @return A [vr_chain].
#' @family samplers
#' @examples
#' set.seed(1)
#' model <- model_logistic(case ~ spontaneous + induced, infert)
#' chain <- sample_mala(model)
#' chain
#' vr_estimate(chain)
#'
#' # A decreasing step
#' sample_ula(model_gaussian(0), step = function(i) i^(-1 / 3))
#' @export
sample_ula <- function(model, n = 5000, step = NULL, burn_in = 1000, chains = 4, init = NULL,
                       precondition = is.null(step), threads = getOption("vrmcmc.threads", 2)) {
  sample_density(ula_sampler, model, n, step, burn_in, chains, init, precondition, threads)
}

#' @rdname sample_ula
#' @export
sample_mala <- function(model, n = 5000, step = NULL, burn_in = 1000, chains = 4, init = NULL,
                        precondition = is.null(step), threads = getOption("vrmcmc.threads", 2)) {
  sample_density(mala_sampler, model, n, step, burn_in, chains, init, precondition, threads)
}

#' @rdname sample_ula
#' @export
sample_rwm <- function(model, n = 5000, step = NULL, burn_in = 1000, chains = 4, init = NULL,
                       precondition = is.null(step), threads = getOption("vrmcmc.threads", 2)) {
  sample_density(rwm_sampler, model, n, step, burn_in, chains, init, precondition, threads)
}

sample_density <- function(sampler_for, ...) {
  started <- now()
  request <- density_request(sampler_for, ...)
  streams <- new_streams(request$chains)
  chain <- run_request(prepare_recipe(request), request, streams)
  chain$seconds <- now() - started
  warn_of_sampling(chain)
  chain
}

# With `ends_early`, the warm-up is only as long as it needs to be.
density_request <- function(sampler_for, model, n, step, burn_in, chains, init, precondition,
                            threads, ends_early = FALSE) {
  model <- check_model(model)
  if (!inherits(model, "vr_density")) {
    bad_argument("`model` has no density. Use sample_euler() or sample_recursion() for it.")
  }
  request <- sampling_request(model, n, step, burn_in, chains, init, threads)
  request$precondition <- check_flag(precondition, "precondition")
  c(request, list(sampler_for = sampler_for, model = model, ends_early = ends_early))
}

run_request <- function(recipe, request, streams) {
  if (is.null(request$step) && recipe$sampler$biased) {
    run_until_stable(recipe, request, streams)
  } else {
    run_chains(recipe, request$n, streams, request$threads)
  }
}

# A step that we picked is ours to mend: the chain may reach steeper ground than tuning saw, and
# then diverge or leave path weights that cannot be used.
run_until_stable <- function(recipe, request, streams) {
  for (left in rev(seq_len(warmup_tuning$ula$attempts)) - 1) {
    chain <- tryCatch(run_chains(recipe, request$n, streams, request$threads),
                      vrmcmc_diverged = function(e) if (left == 0) stop(e))
    if (!is.null(chain)) chain$path_weights <- path_weights(chain, request$threads)
    if (left == 0 || !is.null(chain$path_weights)) return(chain)
    recipe$step <- recipe$step / 2
  }
}
