#' Threads and workers
#'
#' Built-in and compiled models run their chains on `getOption("vrmcmc.threads", 2)` threads, and
#' all controls use as many. Models made of R functions run on one.
#'
#' To go further, set a plan with the future package and install future.apply. The kept part of each
#' chain, and the replicates of [vr_compare()], then run on its workers, for any model. vrmcmc must
#' be installed there. Results are identical to those of a serial run, on processors with the same
#' vector instructions. A worker that dies raises an error of class `vrmcmc_worker_failed`.
#'
#' The same goes for an `f` that draws random numbers. The chains of a model that draws them run in
#' this process, with a message. Inside [parallel::mclapply()] the plan is not used.
#'
#' @section Options:
#' * `vrmcmc.threads`: the default of every `threads` argument.
#' * `vrmcmc.max_gb`: the size in GB above which a chain or a fit is refused; 8 by default.
#' * `vrmcmc.tape`: `FALSE` keeps [model_custom()] from using RTMB.
#'
#' @name vr_parallel
#' @examples
#' \dontrun{
#' future::plan(future::multisession, workers = 2)
#' vr_mala(model_custom(function(x) -sum(x^4), function(x) -4 * x^3, dim = 3))
#' future::plan(future::sequential)
#' }
NULL

use_workers <- function() {
  # A child of mclapply() inherits the plan, but the connections to its workers are the parent's.
  isNamespaceLoaded("future") && !inherits(future::plan(), "sequential") &&
    !parallelly::isForkedChild()
}

# lapply() on the plan's workers. `fun` must be a function of this package, so that only its
# arguments travel. Our errors and the user's arrive as they are.
on_workers <- function(items, fun, ...) {
  need_package("future.apply", "Running on a future plan")
  tryCatch(
    future.apply::future_lapply(items, fun, ..., future.seed = NULL, future.globals = FALSE,
                                future.packages = "vrmcmc"),
    FutureError = function(e) {
      fail("worker_failed", "A worker of the future plan died or could not be reached. Set the plan
                             again. It said: %s", conditionMessage(e))
    }
  )
}
